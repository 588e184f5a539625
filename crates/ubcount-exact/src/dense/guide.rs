//! Restricts the choice of a variable to the first ones of a fixed order, so that equal components
//! come again.

use ubcount_dpll::{BitFormula, lits_of};
use ubcount_formula::{Budget, Lit, Var};
use ubcount_graph::{Hypergraph, MinFill, TreeDecomposition};

use crate::tuning::dense_guide::MOST_NEIGHBOURS;

pub(super) struct Guide {
    /// By variable.
    depths: Vec<u32>,
}

impl Guide {
    /// The variables with most binary clauses come first. In a dense graph with many alike vertices,
    /// few different components are left after those.
    pub(super) fn by_degree(bitsets: &BitFormula) -> Self {
        let degree = |var: Var| {
            bitsets.rivals(var.positive()).count() + bitsets.rivals(var.negative()).count()
        };
        let mut order: Vec<Var> = (0..bitsets.var_count).map(Var::from_index).collect();
        order.sort_by_cached_key(|&var| std::cmp::Reverse(degree(var)));
        let mut depths = vec![0; bitsets.var_count];
        order.iter().zip(0..).for_each(|(var, depth)| depths[var.index()] = depth);
        Self { depths }
    }

    /// The variables nearest to the root of a tree decomposition come first. With its width.
    pub(super) fn by_decomposition(
        bitsets: &BitFormula,
        budget: &mut Budget,
    ) -> Option<(Self, usize)> {
        let binary = (0..2 * bitsets.var_count).map(Lit::from_code).flat_map(|own| {
            let later = bitsets.rivals(own).filter(move |other| other.var() > own.var());
            later.map(move |other| vec![own.var(), other.var()])
        });
        let long = (0..bitsets.clause_count()).map(|at| bitsets.clause(at).map(Lit::var).collect());
        let graph = Hypergraph::of_scopes(bitsets.var_count, binary.chain(long));
        let elimination = MinFill::new(graph).up_to(MOST_NEIGHBOURS).advance(budget)?;
        let TreeDecomposition { width, order, depths: by_index } =
            TreeDecomposition::new(elimination);
        let mut depths = vec![0; bitsets.var_count];
        order.iter().zip(by_index).for_each(|(&var, depth)| depths[var as usize] = depth);
        Some((Self { depths }, width))
    }

    pub(super) fn keep_shallowest(&self, candidates: &mut [u64], budget: &mut Budget) {
        let mut least = u32::MAX;
        for index in 0..candidates.len() {
            budget.spend(u64::from(candidates[index].count_ones()) / 4);
            for lit in lits_of(index, std::mem::take(&mut candidates[index])) {
                let depth = self.depths[lit.var().index()];
                if depth < least {
                    least = depth;
                    candidates[..=index].fill(0);
                }
                candidates[index] |= u64::from(depth == least) << (lit.code() % 64);
            }
        }
    }
}

//! Exact counting of small formulas breadth first, where no variable is existential.
//!
//! Invariant: the count is the sum, over the residual formulas that are held, of each one's weight
//! times its count. A step takes one variable, replaces each residual that has it by its two branches,
//! and adds up equal ones. The variable is the one that the fewest residuals have (compare Bergman,
//! Cire, van Hoeve and Hooker, CPAIOR 2012). That finds orders which suit dense graphs with many alike
//! vertices, where a tree decomposition is wide.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use ubcount_dpll::{BitFormula, Position};
use ubcount_formula::{Budget, Formula, Leaves, Var, ones_at};
use ubcount_numbers::{Algebra, Models};

use crate::ExactMethod;
use crate::tuning::breadth_first::{MERGING_SHARE, RESIDUAL_BYTES, STORING_WORK};
use crate::weights::multiply_settled;

/// A breadth-first search, for small and dense formulas.
pub struct BreadthFirst<N> {
    bitsets: BitFormula,
    leaves: Leaves<N>,
    /// A residual is the words of its variables, none of which is free, and then those of its long clauses.
    residuals: IndexMap<Box<[u64]>, N, FxBuildHasher>,
    spare_bytes: isize,
    branchings: usize,
    /// By variable: the residuals that have it, and its clauses, which break ties.
    holders: Vec<u32>,
    degrees: Vec<usize>,
    /// The variable of this step. No residual from `unvisited` on has it.
    var: Var,
    unvisited: usize,
    parent: Position,
    child: Position,
    key: Vec<u64>,
}

impl<N: Algebra> BreadthFirst<N> {
    /// `None` if the formula is too large or has existential variables. It takes up to about `bytes`.
    pub fn new(
        formula: &Formula,
        leaves: &Leaves<N>,
        bytes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        (formula.projection().len() == formula.var_count()).then_some(())?;
        let bitsets = BitFormula::new(formula)?;
        budget.spend(5 * formula.size() as u64);
        let mut degrees = vec![0; bitsets.var_count];
        formula.occurrences().for_each(|var| degrees[var.index()] += 1);
        let root = Position::root(&bitsets, budget);
        let mut search = Self {
            leaves: leaves.clone(),
            residuals: IndexMap::default(),
            spare_bytes: bytes.try_into().unwrap_or(isize::MAX),
            holders: vec![0; bitsets.var_count],
            degrees,
            branchings: 0,
            var: Var::from_index(0),
            unvisited: 0,
            parent: Position::default(),
            child: Position::default(),
            key: Vec::new(),
            bitsets,
        };
        if let Some(root) = root {
            search.child = root;
            search.store(&search.bitsets.projected.clone(), N::leaf(formula.multiplier()), budget);
        }
        Some(search)
    }

    /// Whether it holds fewer residual formulas than it has made.
    pub fn is_merging(&self) -> bool {
        self.residuals.len() as f64 <= MERGING_SHARE * self.branchings as f64
    }

    fn branch(&mut self, key: &[u64], weight: &N, budget: &mut Budget) {
        let (vars, clauses) = key.split_at(self.bitsets.projected.len());
        self.spare_bytes += footprint(key, weight);
        self.branchings += 1;
        each_var(vars, |var| self.holders[var] -= 1);
        self.parent.restore(&self.bitsets, vars, clauses, budget);
        for lit in [self.var.negative(), self.var.positive()] {
            self.child.copy_from(&self.parent);
            if self.child.assign(&self.bitsets, lit, budget) {
                self.store(vars, weight.clone(), budget);
            }
        }
    }

    /// Adds what `child` leaves of a residual that had `vars` and `weight`.
    fn store(&mut self, vars: &[u64], mut weight: N, budget: &mut Budget) {
        let (child, mut free, mut left) = (&self.child, 0, 0);
        self.key.clear();
        for (index, &before) in vars.iter().enumerate() {
            let open = child.open(index);
            let freed = ones_at(index, open).filter(|&code| child.is_free(&self.bitsets, code));
            let freed = freed.fold(0u64, |all, code| all | 1 << (code % 64));
            self.key.push(open ^ freed);
            left += open.count_ones();
            let settled = (index, before ^ open ^ freed);
            free += multiply_settled(&self.leaves, &mut weight, settled, child, budget);
        }
        weight.multiply(&N::power_of_two(free));
        self.key.extend_from_slice(&child.active);
        budget.spend(STORING_WORK + u64::from(left) / 2 + weight.bits() as u64 / 128);
        if let Some(known) = self.residuals.get_mut(&self.key[..]) {
            self.spare_bytes += footprint(&self.key, known);
            known.add(&weight);
            self.spare_bytes -= footprint(&self.key, known);
        } else {
            self.spare_bytes -= footprint(&self.key, &weight);
            each_var(&self.key[..vars.len()], |var| self.holders[var] += 1);
            self.residuals.insert(self.key[..].into(), weight);
        }
    }
}

impl<N: Algebra> ExactMethod<N> for BreadthFirst<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !budget.is_exhausted() && !self.has_given_up() {
            if self.unvisited == 0 {
                let open = (0..self.holders.len()).filter(|&var| self.holders[var] > 0);
                let Some(var) = open.min_by_key(|&var| (self.holders[var], self.degrees[var]))
                else {
                    // Only the empty residual can be left.
                    return Some(Models(self.residuals.first().map(|last| last.1.clone())));
                };
                (self.var, self.unvisited) = (Var::from_index(var), self.residuals.len());
                budget.spend((self.holders.len() / 8 + self.unvisited / 2) as u64);
            }
            let code = self.var.positive().code();
            let has_var = |key: &[u64]| key[code / 64] >> (code % 64) & 1 == 1;
            let found = self.residuals[..self.unvisited].keys().rposition(|key| has_var(key));
            self.unvisited = found.unwrap_or(0);
            if let Some((key, weight)) = found.and_then(|at| self.residuals.swap_remove_index(at)) {
                self.branch(&key, &weight, budget);
            }
        }
        None
    }

    fn has_given_up(&self) -> bool {
        self.spare_bytes < 0
    }
}

fn each_var(vars: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in vars.iter().enumerate() {
        ones_at(index, word).for_each(|code| visit(code / 2));
    }
}

fn footprint(key: &[u64], weight: &impl Algebra) -> isize {
    (RESIDUAL_BYTES + size_of_val(key) + weight.bits() / 8) as isize
}

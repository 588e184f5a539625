//! All candidate definitions of a formula.
//!
//! Invariant: the equation of every candidate holds in every model, and follows from the propagated
//! constraints that mention only the candidate's variables.

pub(crate) mod clauses;
pub(crate) mod core;
mod irregular;
mod residues;
pub(crate) mod scanner;
mod stated;
pub(crate) mod xor;

use std::sync::Arc;

use ubcount_formula::{Budget, Formula, Lit, PackedLists, Var};

use crate::constants::Propagated;
use crate::gate::{Function, Gates};

/// The ways in which a few constraints determine a variable from others: constants, equivalences,
/// conjunctions and parities of any width, and any function of up to six inputs.
///
/// A variable may have several definitions, and they may form cycles.
#[derive(Clone, Debug)]
pub struct Definitions {
    pub(crate) propagated: Arc<Propagated>,
    /// One parity stands for all of its orientations.
    pub(crate) candidates: Gates,
    /// For each variable, the candidates that mention it.
    pub(crate) mentions: PackedLists,
}

impl Definitions {
    /// Searches in near-linear time. If the budget ends, the definitions found so far are kept.
    pub fn find(formula: &Formula, budget: &mut Budget) -> Self {
        let propagated = Propagated::new(formula);
        budget.spend((formula.size() + formula.var_count()) as u64);
        let mut candidates = Self::constants(&propagated);
        Self::search(&propagated.rest, &mut candidates, budget);
        Self::new(propagated, candidates)
    }

    /// Those of `part`, without a second search. It must have every constraint of this one's formula
    /// that lies within its variables, and `origin` their ascending numbers there.
    pub fn within(&self, part: &Formula, origin: &[Var]) -> Self {
        let image = |lit: Lit| {
            Some(Var::from_index(origin.binary_search(&lit.var()).ok()?).lit(lit.is_positive()))
        };
        let mut own: Vec<usize> = Vec::new();
        for &var in origin {
            let defines = |&index: &usize| self.candidates.get(index).output() == var;
            own.extend(self.mentions.of(var.index()).filter(defines));
        }
        own.sort_unstable();
        let (mut candidates, mut lits) = (Gates::default(), Vec::new());
        for gate in own.into_iter().map(|index| self.candidates.get(index)) {
            lits.clear();
            lits.extend([gate.output_lit()].into_iter().chain(gate.input_lits()).map_while(image));
            if lits.len() == gate.vars.len() {
                candidates.push(lits[0], gate.function, lits[1..].iter().copied(), gate.is_total());
            }
        }
        Self::new(Propagated::new(part), candidates)
    }

    fn constants(propagated: &Propagated) -> Gates {
        let mut candidates = Gates::default();
        for &constant in &propagated.constants {
            candidates.push(constant, Function::And, [], true);
        }
        candidates
    }

    /// Adds the definitions that the propagated constraints in `rest` spell out.
    fn search(rest: &Formula, candidates: &mut Gates, budget: &mut Budget) {
        let occurrences = rest.clauses_by_literal();
        let in_parity = xor::find(rest, &occurrences, candidates, budget);
        let mut conjunctions = scanner::GateScanner::new(rest.var_count());
        let mut tables = irregular::Finder::new(
            residues::Residues::new(rest, &occurrences, &in_parity),
            rest.var_count(),
        );
        for var in rest.vars() {
            if budget.is_exhausted() {
                break;
            }
            let first = candidates.len();
            budget.spend(conjunctions.scan_conjunctions(&(rest, &occurrences), var) as u64 / 4);
            for &scanner::And { output, base } in &conjunctions.ands {
                let others = rest.clause(base as usize).iter().filter(|&&lit| lit != output);
                candidates.push(output, Function::And, others.map(|&lit| !lit), true);
            }
            budget.spend(tables.find(var, first, candidates));
        }
    }

    fn new(propagated: Propagated, candidates: Gates) -> Self {
        let pairs = (candidates.iter().enumerate())
            .flat_map(|(index, gate)| gate.vars.iter().map(move |var| (var.index(), index)));
        let mentions = PackedLists::new(propagated.rest.var_count(), pairs);
        Self { propagated: Arc::new(propagated), candidates, mentions }
    }

    pub(crate) fn var_count(&self) -> usize {
        self.propagated.rest.var_count()
    }
}

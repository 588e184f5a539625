//! All candidate definitions of a formula.
//!
//! Invariant: the equation of every candidate holds in every model, and follows from the propagated
//! constraints that mention only the candidate's variables.

pub(crate) mod clauses;
pub(crate) mod core;
mod irregular;
mod residues;
pub(crate) mod scanner;
pub(crate) mod xor;

use std::sync::Arc;

use ubcount_formula::{Budget, Formula, PackedLists};

use crate::Closure;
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
        let rest = &propagated.rest;
        let occurrences = rest.clauses_by_literal();
        budget.spend((formula.size() + formula.var_count()) as u64);

        let mut candidates = Gates::default();
        for &constant in &propagated.constants {
            candidates.push(constant, Function::And, [], true);
        }
        let in_parity = xor::find(rest, &occurrences, &mut candidates, budget);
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
            budget.spend(tables.find(var, first, &mut candidates));
        }

        let pairs = (candidates.iter().enumerate())
            .flat_map(|(index, gate)| gate.vars.iter().map(move |var| (var.index(), index)));
        let mentions = PackedLists::new(rest.var_count(), pairs);
        Self { propagated: Arc::new(propagated), candidates, mentions }
    }

    /// The variables that the definitions determine from nothing, to which more can be added.
    pub fn closure(&self) -> Closure<'_> {
        Closure::new(self)
    }

    pub(crate) fn var_count(&self) -> usize {
        self.propagated.rest.var_count()
    }
}

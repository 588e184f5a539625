//! All candidate definitions of a formula.
//!
//! Invariant: the equation of every candidate holds in every model, and follows from the reduced
//! constraints that mention only the candidate's variables.

mod and;
mod residues;
mod table;
mod xor;

use std::sync::Arc;

use ubcount_formula::{Budget, Formula};

use crate::Closure;
use crate::gate::{Function, Gates};
use crate::lists::Lists;
use crate::reduce::{Reduced, clauses_by_literal};

/// The ways in which a few constraints determine a variable from others: constants, equivalences,
/// conjunctions and parities of any width, and any function of up to six inputs.
///
/// A variable may have several definitions, and they may form cycles.
#[derive(Clone, Debug)]
pub struct Definitions {
    pub(crate) reduced: Arc<Reduced>,
    /// One parity stands for all of its orientations.
    pub(crate) candidates: Gates,
    /// For each variable, the candidates that mention it.
    pub(crate) mentions: Lists,
}

impl Definitions {
    /// Searches in near-linear time. If the budget ends, the definitions found so far are kept.
    pub fn find(formula: &Formula, budget: &mut Budget) -> Self {
        let reduced = Reduced::new(formula);
        let rest = &reduced.rest;
        let occurrences = clauses_by_literal(rest);
        budget.spend((formula.size() + formula.var_count()) as u64);

        let mut candidates = Gates::default();
        for &constant in &reduced.constants {
            candidates.push(constant, Function::And, [], true);
        }
        let in_parity = xor::find(rest, &occurrences, &mut candidates, budget);
        let mut conjunctions = and::Finder::new(rest, &occurrences);
        let mut tables =
            table::Finder::new(residues::Residues::new(rest, &occurrences, &in_parity));
        for var in rest.vars() {
            if budget.is_exhausted() {
                break;
            }
            let first = candidates.len();
            budget.spend(conjunctions.find(var.positive(), &mut candidates));
            budget.spend(conjunctions.find(var.negative(), &mut candidates));
            budget.spend(tables.find(var, first, &mut candidates));
        }

        let pairs = (candidates.iter().enumerate())
            .flat_map(|(index, gate)| gate.vars.iter().map(move |var| (var.index(), index)));
        let mentions = Lists::new(rest.var_count(), pairs);
        Self { reduced: Arc::new(reduced), candidates, mentions }
    }

    /// The variables that the definitions determine from nothing, to which more can be added.
    pub fn closure(&self) -> Closure<'_> {
        Closure::new(self)
    }

    pub(crate) fn var_count(&self) -> usize {
        self.reduced.rest.var_count()
    }
}

//! Completes the definitions that an encoder wrote in one direction only (Plaisted and Greenbaum,
//! 1986), so that a formula becomes a circuit on few inputs.
//!
//! `chain` settles variables one after another, from inputs that it is told. Nothing in a formula
//! says which those are. So a first pass starts from the projection, and if it has to add existential
//! inputs, `layers` tells from its result which of all these come first.

mod chain;
mod direction;
mod guards;
mod layers;
mod signatures;

use std::cmp::Reverse;

use ubcount_formula::{Budget, Formula, Var};

use self::chain::Chain;
use super::Circuit;

/// Completion is worth a circuit of its own if it gives gates to one input in this many.
const WORTHWHILE: usize = 4;
/// The work of a pass, for each literal.
const PASS_WORK: u64 = 6;

impl Circuit {
    /// The circuit of a stronger formula with the same count as `formula`, whose circuit this is.
    ///
    /// Variables that no projected one depends on, and that are forced one way only (as in most
    /// cardinality encodings), get gates. Some of the gates compute new, unprojected variables.
    pub fn with_witnesses(&self, formula: &Formula) -> Self {
        let fixed = self.needed_by(formula.projection().iter());
        let first: Vec<Var> = self.inputs.iter().copied().filter(|v| fixed[v.index()]).collect();
        let mut chain = Chain::new(self, &fixed, &first, false);
        chain.run(&first, &self.inputs);
        chain.into_circuit()
    }

    /// A stronger formula with the same count as `formula`, whose circuit this is, and a circuit of
    /// that with far fewer inputs, if there is one. It may have [guesses](Self::has_guesses).
    pub fn completed(&self, formula: &Formula, budget: &mut Budget) -> Option<(Formula, Self)> {
        let projected = formula.projection().to_mask(formula.var_count());
        let (first, mut others): (Vec<Var>, Vec<Var>) =
            self.inputs.iter().partition(|var| projected[var.index()]);
        if others.len() * WORTHWHILE < self.inputs.len() {
            return None;
        }
        let rest = &self.propagated.rest;
        let mut occurrences = vec![0u32; rest.var_count()];
        rest.occurrences().for_each(|var| occurrences[var.index()] += 1);
        others.sort_by_key(|var| Reverse(occurrences[var.index()]));

        let mut chain = Chain::new(self, &projected, &first, true);
        chain.run(&first, &others);
        budget.spend(PASS_WORK * rest.size() as u64);
        if chain.witnesses() * WORTHWHILE < self.inputs.len() || budget.is_cancelled() {
            return None;
        }
        if chain.inputs().len() > first.len() {
            let base = chain.inputs_and_guesses();
            let (sources, later) = layers::sources_and_others(rest, &base);
            let mut second = Chain::new(self, &projected, &base, true);
            second.run(&sources, &[later, first, others].concat());
            budget.spend(PASS_WORK * rest.size() as u64);
            if second.inputs().len() < chain.inputs().len() {
                chain = second;
            }
        }
        let circuit = chain.into_circuit();
        let mut completed = formula.without_constraints();
        completed.set_projection(formula.projection().into_owned());
        let (constants, rest) = (&circuit.propagated.constants, &circuit.propagated.rest);
        rest.vars().next_back().into_iter().for_each(|last| completed.declare(last));
        constants.iter().for_each(|&constant| completed.add_clause([constant]));
        rest.clauses().for_each(|clause| completed.add_clause(clause.iter().copied()));
        rest.xors().iter().for_each(|xor| completed.add_xor(xor.clone()));
        budget.spend(PASS_WORK * rest.size() as u64);
        Some((completed, circuit))
    }
}

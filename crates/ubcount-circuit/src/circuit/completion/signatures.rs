//! The values of the settled variables on random inputs, which show the variables that their
//! clauses seem to force.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Lit, Var};

use crate::gate::{Gate, Lanes, lanes_of};

pub(super) struct Signatures {
    values: Vec<Lanes>,
    /// For each variable, the lanes in which some clause needs one of its values.
    forced: Vec<Lanes>,
    /// For each literal, whether it is the last unsettled one of some clause.
    is_last: Vec<bool>,
    found: Vec<Var>,
    rng: Pcg64Mcg,
}

impl Signatures {
    pub(super) fn new(var_count: usize) -> Self {
        Self {
            values: vec![0; var_count],
            forced: vec![0; var_count],
            is_last: vec![false; 2 * var_count],
            found: Vec::new(),
            // Preprocessing must not depend on the counters' seed.
            rng: Pcg64Mcg::seed_from_u64(0),
        }
    }

    pub(super) fn draw(&mut self, input: Var) {
        self.values[input.index()] = self.rng.random();
    }

    pub(super) fn simulate(&mut self, gate: Gate<'_>) {
        let (output, lanes) = (gate.output().index(), gate.evaluate_lanes(&self.values));
        self.values.resize(self.values.len().max(output + 1), 0);
        self.values[output] = lanes;
    }

    /// Records that all variables of `clause` but that of `last` have their values.
    pub(super) fn force(&mut self, last: Lit, clause: &[Lit]) {
        let others = clause.iter().filter(|&&lit| lit != last);
        self.forced[last.var().index()] |=
            others.fold(Lanes::MAX, |all, &lit| all & !lanes_of(&self.values, lit));
        self.is_last[last.code()] = true;
        if self.forced[last.var().index()] == Lanes::MAX && self.is_last[(!last).code()] {
            self.found.push(last.var());
        }
    }

    /// Whether some variable that is not `settled` seems forced.
    pub(super) fn has_forced(&mut self, settled: &[bool]) -> bool {
        while self.found.pop_if(|var| settled[var.index()]).is_some() {}
        !self.found.is_empty()
    }

    /// The variables that have come to seem forced since the last call, some more than once.
    pub(super) fn take_forced(&mut self) -> Vec<Var> {
        std::mem::take(&mut self.found)
    }
}

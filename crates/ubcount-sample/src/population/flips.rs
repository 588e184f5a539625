//! The oracle that simulates a circuit on inputs near those of a model.
//!
//! Single flips show which inputs leave the prefix alone. If none of them gives the sibling at once,
//! random sets of them are flipped together.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use ubcount_circuit::{Circuit, LANES, Simulator};
use ubcount_formula::{Budget, Formula, Var};
use ubcount_numbers::Real;

use super::oracle::{Model, Oracle};
use crate::lanes::Lanes;
use crate::tuning::population_flips::{FEWEST_TRIES, MOST_TRIES};

pub(super) struct Flips {
    simulator: Simulator,
    inputs: Vec<Var>,
    projection: Vec<Var>,
    var_count: usize,
    tries: usize,
    rng: Pcg64Mcg,
}

/// The lanes of a block that extend to a model, that keep the prefix, and that flip the variable.
struct Simulated {
    valid: Lanes,
    keeping: Lanes,
    flipping: Lanes,
}

impl Flips {
    pub(super) fn new(formula: &Formula, circuit: &Circuit, seed: u64) -> Self {
        let projection: Vec<Var> = formula.projection().iter().collect();
        let simulator = Simulator::new(formula, circuit, &projection);
        let (inputs, rng) = (simulator.inputs().to_vec(), Pcg64Mcg::seed_from_u64(seed));
        Self {
            simulator,
            inputs,
            projection,
            var_count: formula.var_count(),
            tries: FEWEST_TRIES,
            rng,
        }
    }

    fn model_in(&self, lane: usize, budget: &mut Budget) -> Model {
        let mut model = vec![false; self.var_count];
        for &var in self.inputs.iter().chain(&self.projection) {
            model[var.index()] = Lanes(self.simulator.get(var)).has(lane);
        }
        budget.spend((self.inputs.len() + self.projection.len() + self.var_count / 64) as u64);
        model
    }

    /// Simulates `model` with some inputs flipped in some lanes. The last lane must have no flip, so
    /// that the simulation runs to its end.
    fn simulate(
        &mut self,
        (model, prefix, var): (&Model, &[Var], Var),
        flips: &[(Var, Lanes)],
        budget: &mut Budget,
    ) -> Simulated {
        let kept = |var: Var| Lanes::splat(model[var.index()]);
        self.inputs.iter().for_each(|&input| self.simulator.set(input, kept(input).0));
        for &(input, lanes) in flips {
            self.simulator.set(input, (lanes ^ kept(input)).0);
        }
        let valid = Lanes(self.simulator.run(budget));
        budget.spend((self.inputs.len() + prefix.len()) as u64);
        let changed = |var: Var| Lanes(self.simulator.get(var)) ^ kept(var);
        let keeping = prefix.iter().fold(Lanes::ALL, |keeping, &var| keeping & !changed(var));
        Simulated { valid, keeping, flipping: changed(var) }
    }

    fn sibling_in(&self, lanes: &Simulated, budget: &mut Budget) -> Option<Model> {
        let good = lanes.valid & lanes.keeping & lanes.flipping;
        good.iter().next().map(|lane| self.model_in(lane, budget))
    }

    fn sibling(&mut self, question: (&Model, &[Var], Var), budget: &mut Budget) -> Option<Model> {
        let (mut harmless, mut is_in_reach) = (Vec::new(), false);
        for chunk in self.inputs.clone().chunks(LANES - 1) {
            let flips: Vec<(Var, Lanes)> =
                chunk.iter().zip(0..).map(|(&v, at)| (v, Lanes::only(at))).collect();
            let lanes = self.simulate(question, &flips, budget);
            if let Some(sibling) = self.sibling_in(&lanes, budget) {
                return Some(sibling);
            }
            for (&input, lane) in chunk.iter().zip(0..).filter(|&(_, lane)| lanes.keeping.has(lane))
            {
                harmless.push((input, Lanes::NONE));
                is_in_reach |= lanes.flipping.has(lane);
            }
        }
        (0..if is_in_reach { self.tries } else { 1 }).find_map(|_| {
            for (_, lanes) in &mut harmless {
                // The words flip half, a quarter, an eighth and a sixteenth of the inputs.
                let word =
                    |at: usize| (0..=at / 2).fold(u64::MAX, |w, _| w & self.rng.random::<u64>());
                *lanes = Lanes(std::array::from_fn(word));
                lanes.set(LANES - 1, false);
            }
            budget.spend(4 * harmless.len() as u64);
            let lanes = self.simulate(question, &harmless, budget);
            self.sibling_in(&lanes, budget)
        })
    }
}

impl Oracle for Flips {
    fn first(&mut self, budget: &mut Budget) -> Option<Model> {
        self.inputs.iter().for_each(|&input| self.simulator.set(input, self.rng.random()));
        budget.spend(2 * self.inputs.len() as u64);
        let valid = Lanes(self.simulator.run(budget));
        valid.iter().next().map(|lane| self.model_in(lane, budget))
    }

    fn children(
        &mut self,
        model: &Model,
        prefix: &[Var],
        var: Var,
        budget: &mut Budget,
    ) -> (Option<Model>, [Real; 2]) {
        (self.sibling((model, prefix, var), budget), [Real::ONE; 2])
    }

    fn prepare(&mut self, size: usize) {
        self.tries = (FEWEST_TRIES * size.isqrt()).min(MOST_TRIES);
    }
}

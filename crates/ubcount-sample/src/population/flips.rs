//! The oracle that simulates a circuit on inputs near those of a model.
//!
//! Single flips show which inputs leave the prefix alone. If none of them gives the sibling at once,
//! random sets of them are flipped together.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use ubcount_circuit::{Block, Circuit, LANES, Simulator};
use ubcount_formula::{Budget, Formula, Var};
use ubcount_numbers::Real;

use super::oracle::{Model, Oracle};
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
struct Lanes {
    valid: Block,
    keeping: Block,
    flipping: Block,
}

fn all(value: bool) -> Block {
    [u64::from(value).wrapping_neg(); 8]
}

fn has(block: Block, lane: usize) -> bool {
    block[lane / 64] >> (lane % 64) & 1 == 1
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
            model[var.index()] = has(self.simulator.get(var), lane);
        }
        budget.spend((self.inputs.len() + self.projection.len() + self.var_count / 64) as u64);
        model
    }

    /// Simulates `model` with some inputs flipped in some lanes. The last lane must have no flip, so
    /// that the simulation runs to its end.
    fn simulate(
        &mut self,
        (model, prefix, var): (&Model, &[Var], Var),
        flips: &[(Var, Block)],
        budget: &mut Budget,
    ) -> Lanes {
        self.inputs.iter().for_each(|&input| self.simulator.set(input, all(model[input.index()])));
        for &(input, lanes) in flips {
            self.simulator.set(input, lanes.map(|word| word ^ all(model[input.index()])[0]));
        }
        let valid = self.simulator.run(budget);
        budget.spend((self.inputs.len() + prefix.len()) as u64);
        let changed = |var: Var| self.simulator.get(var).map(|w| w ^ all(model[var.index()])[0]);
        let mut keeping = all(true);
        for changed in prefix.iter().map(|&var| changed(var)) {
            keeping.iter_mut().zip(changed).for_each(|(keeping, changed)| *keeping &= !changed);
        }
        Lanes { valid, keeping, flipping: changed(var) }
    }

    fn sibling_in(&self, lanes: &Lanes, budget: &mut Budget) -> Option<Model> {
        let good: Block = std::array::from_fn(|word| {
            lanes.valid[word] & lanes.keeping[word] & lanes.flipping[word]
        });
        (0..LANES).find(|&lane| has(good, lane)).map(|lane| self.model_in(lane, budget))
    }

    fn sibling(&mut self, question: (&Model, &[Var], Var), budget: &mut Budget) -> Option<Model> {
        let (mut harmless, mut is_in_reach) = (Vec::new(), false);
        for chunk in self.inputs.clone().chunks(LANES - 1) {
            let only =
                |lane: usize| std::array::from_fn(|w| u64::from(w == lane / 64) << (lane % 64));
            let flips: Vec<(Var, Block)> =
                chunk.iter().zip(0..).map(|(&v, at)| (v, only(at))).collect();
            let lanes = self.simulate(question, &flips, budget);
            if let Some(sibling) = self.sibling_in(&lanes, budget) {
                return Some(sibling);
            }
            for (&input, lane) in
                chunk.iter().zip(0..).filter(|&(_, lane)| has(lanes.keeping, lane))
            {
                harmless.push((input, all(false)));
                is_in_reach |= has(lanes.flipping, lane);
            }
        }
        (0..if is_in_reach { self.tries } else { 1 }).find_map(|_| {
            for (_, lanes) in &mut harmless {
                // The words flip half, a quarter, an eighth and a sixteenth of the inputs.
                let word =
                    |at: usize| (0..=at / 2).fold(u64::MAX, |w, _| w & self.rng.random::<u64>());
                *lanes = std::array::from_fn(word);
                lanes[7] &= u64::MAX >> 1;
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
        let valid = self.simulator.run(budget);
        (0..LANES).find(|&lane| has(valid, lane)).map(|lane| self.model_in(lane, budget))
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

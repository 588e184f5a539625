//! Testing 512 draws at once, where the support holds every input that matters.

use ubcount_circuit::{Circuit, Simulator};
use ubcount_formula::{Budget, Formula, Var};

use crate::lanes::Lanes;
use crate::tuning::sampler_simulation::FRUITLESS_FLIPS;

#[derive(Clone)]
pub(crate) struct Simulation {
    simulator: Simulator,
    /// The indices in the support of the inputs, those whose flip last rejected a draw first.
    inputs: Vec<usize>,
    /// The indices of the gates, whose drawn values must match the simulated ones.
    gates: Vec<usize>,
    /// The values of the projection under the last block, if preimages are wanted.
    pub(crate) projections: Vec<Lanes>,
    /// Those of the variables that have weights and are not drawn.
    pub(crate) weighed: Vec<Lanes>,
    /// The lanes of the last block on which the circuit says nothing.
    pub(crate) doubtful: Lanes,
    flips: Option<Flips>,
    /// Otherwise the tries end early, and which are made depends on the other draws.
    pub(crate) tries_every_flip: bool,
}

/// How far the tries for a smaller preimage have come on the last block.
#[derive(Clone, Copy, Default)]
struct Flips {
    /// The next input, by its rank in `inputs`.
    rank: usize,
    fruitless: usize,
}

impl Simulation {
    /// `None` if an input outside `support` matters. `projection` is empty unless preimages are wanted.
    pub(crate) fn new(
        formula: &Formula,
        circuit: &Circuit,
        support: &[Var],
        (projection, weighed): (&[Var], &[Var]),
    ) -> Option<Self> {
        let simulator = Simulator::new(formula, circuit, &[support, projection, weighed].concat());
        let is_input = |&index: &usize| simulator.inputs().binary_search(&support[index]).is_ok();
        let (inputs, gates): (Vec<_>, Vec<_>) = (0..support.len()).partition(is_input);
        let covered = inputs.len() == simulator.inputs().len();
        covered.then_some(Self {
            simulator,
            inputs,
            gates,
            projections: Vec::new(),
            weighed: Vec::new(),
            doubtful: Lanes::NONE,
            flips: None,
            tries_every_flip: false,
        })
    }

    /// The lanes of `drawn` that extend to a model, and the doubtful ones.
    pub(crate) fn extending(
        &mut self,
        (support, weighed): (&[Var], &[Var]),
        drawn: &[Lanes],
        budget: &mut Budget,
    ) -> Lanes {
        self.inputs.iter().for_each(|&index| self.simulator.set(support[index], drawn[index].0));
        let valid = Lanes(self.simulator.run(budget));
        self.doubtful = Lanes(self.simulator.doubtful());
        self.weighed.clear();
        self.weighed.extend(weighed.iter().map(|&var| Lanes(self.simulator.get(var))));
        let gates = self.gates.iter().map(|&index| (support[index], drawn[index]));
        self.agreeing(valid, gates) | self.doubtful
    }

    /// After [`Self::extending`]: notes the projections, and makes [`Self::flip`] due.
    pub(crate) fn start_flips(&mut self, projection: &[Var]) {
        self.projections.clear();
        self.projections.extend(projection.iter().map(|&var| Lanes(self.simulator.get(var))));
        self.flips = Some(Flips::default());
    }

    /// Clears one more input, and returns `lanes` without those that keep their projection and so
    /// are not its least preimage. `None` if no flip is due.
    pub(crate) fn flip(
        &mut self,
        lanes: Lanes,
        (support, projection): (&[Var], &[Var]),
        drawn: &[Lanes],
        budget: &mut Budget,
    ) -> Option<Lanes> {
        let Flips { rank, fruitless } = self.flips.take()?;
        let open = lanes & !self.doubtful;
        let is_set = |&rank: &usize| (open & drawn[self.inputs[rank]]).any();
        let rank = (rank..self.inputs.len()).find(is_set)?;
        let index = self.inputs[rank];
        self.simulator.set(support[index], [0; 8]);
        let valid = Lanes(self.simulator.run(budget)) & open & drawn[index];
        let valid = valid & !Lanes(self.simulator.doubtful());
        let gates = self.gates.iter().map(|&gate| (support[gate], drawn[gate]));
        let outputs = projection.iter().copied().zip(self.projections.iter().copied());
        let rejected = self.agreeing(valid, gates.chain(outputs));
        self.simulator.set(support[index], drawn[index].0);
        budget.spend(4 + projection.len() as u64 / 4);
        let fruitless = if !rejected.any() {
            fruitless + 1
        } else {
            self.inputs.swap(rank, rank.saturating_sub(fruitless));
            0
        };
        let goes_on =
            self.tries_every_flip || fruitless <= FRUITLESS_FLIPS.max(self.inputs.len() / 2);
        self.flips = goes_on.then_some(Flips { rank: rank + 1, fruitless });
        Some(lanes & !rejected)
    }

    /// Those of `lanes` in which each variable has its expected value.
    fn agreeing(&self, mut lanes: Lanes, expected: impl Iterator<Item = (Var, Lanes)>) -> Lanes {
        for (var, expected) in expected {
            if !lanes.any() {
                break;
            }
            lanes &= !(Lanes(self.simulator.get(var)) ^ expected);
        }
        lanes
    }
}

//! A sampled count in *runs*, which can be done anywhere and in any order.
//!
//! Each run has its own random numbers, and draws until it has a fixed number of hits. Read in order, the runs
//! are one stream. They are a second experiment beside the sampler's own, with a share of δ of their own.

use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::{Pcg64, Pcg64Mcg};
use ubcount_formula::{Budget, Count, Interval, Real, Tolerance};

use super::Sampler;
use super::stream::{Stream, Task};
use crate::gamma_bernoulli::Stages;
use crate::tuning::sampler::{FEWEST_HITS_FOR_RUNS, RUNS_SHARE};

/// The runs of one sampler, and those that have been added so far. Clones share the proposal.
#[derive(Clone)]
pub struct Runs {
    task: Arc<Task>,
    seeds: Pcg64,
    tolerance: Tolerance,
    hits: u64,
    draws: u64,
}

impl Sampler {
    /// The work of a hit, once there are enough of them to tell.
    pub fn work_per_hit(&self) -> Option<u64> {
        (self.hits().0 >= FEWEST_HITS_FOR_RUNS).then(|| self.stream_work / self.hits().0)
    }

    /// Learns its proposal to the end, and gives up its own draws for runs. `None` if the budget ends first.
    pub fn into_runs(mut self, budget: &mut Budget) -> Option<Runs> {
        if self.streams.is_empty() {
            self.start_streams(budget)?;
        }
        self.task.patience = u64::MAX;
        let tolerance = self.tolerance.share(RUNS_SHARE / 2.0);
        Some(Runs { task: Arc::new(self.task), seeds: self.rng, tolerance, hits: 0, draws: 0 })
    }
}

impl Runs {
    /// The draws that the run with this `number` takes for so many `hits`. `None` if the budget ends first.
    pub fn run(&self, number: u64, hits: u64, budget: &mut Budget) -> Option<u64> {
        let mut seeds = self.seeds.clone();
        seeds.advance(2 * u128::from(number));
        let mut stream = Stream::new(&self.task, Pcg64Mcg::from_rng(&mut seeds), None);
        stream.advance(&self.task, hits, budget);
        (stream.hits == hits).then_some(stream.draws_to_last_hit)
    }

    /// The weight of the set that is drawn from. Runs fit together only if it is the same.
    pub fn drawn_from(&self) -> Real {
        self.task.share_of_draws(1.0)
    }

    /// Adds the next run, and returns the count once that is known. All must have the same `hits`.
    pub fn add(&mut self, hits: u64, draws: u64) -> Option<Count> {
        (self.hits, self.draws) = (self.hits + hits, self.draws + draws);
        let Stages { hits: needed, large_count } = Stages::new(self.tolerance, hits);
        let count = self.task.share_of_draws(self.hits as f64 / self.draws as f64);
        let stands =
            self.hits == needed[1] || self.hits == needed[0] && count >= Real::new(large_count);
        stands.then(|| &count.round().max(Count::ONE) * self.task.formula.multiplier())
    }

    /// The runs of so many `hits` that the current stage still needs.
    pub fn left(&self, hits: u64) -> u64 {
        let needed = Stages::new(self.tolerance, hits).hits;
        needed[usize::from(self.hits >= needed[0])].saturating_sub(self.hits) / hits
    }

    /// Bounds from the runs so far.
    pub fn bounds(&self) -> Interval {
        self.task.bounds([self.hits; 2], self.draws, self.tolerance, self.hits > 0)
    }
}

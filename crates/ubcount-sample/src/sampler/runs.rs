//! A sampled count in *runs*, which can be done anywhere and in any order.
//!
//! Each run has its own random numbers, and draws until it has fixed numbers of hits and of rough passes. Read in order, the runs
//! are one stream. They are a second experiment beside the sampler's own, with a share of δ of their own.

use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::{Pcg64, Pcg64Mcg};
use ubcount_formula::{Budget, Tolerance};
use ubcount_numbers::{Count, Interval, Real};

use super::Sampler;
use super::stopping::Tally;
use super::stream::Stream;
use super::task::Task;
use crate::tuning::sampler::{FEWEST_HITS, FEWEST_HITS_FOR_RUNS, RUNS_SHARE};

/// The runs of one sampler, and those that have been added so far. Clones share the proposal.
#[derive(Clone)]
pub struct Runs {
    task: Arc<Task>,
    seeds: Pcg64,
    tolerance: Tolerance,
    tally: Tally,
    /// The hits that the sampler expected to need.
    planned: u64,
}

impl Sampler {
    /// The work of a hit and the rough passes that go with it, once there are enough hits to tell.
    pub fn per_hit(&self) -> Option<[u64; 2]> {
        let plan = self.plan.filter(|_| self.hits() >= FEWEST_HITS_FOR_RUNS)?;
        Some([plan.work_per_hit.max(self.stream_work / self.hits()), plan.rough_per_hit])
    }

    /// Learns its proposal to the end, and gives up its own draws for runs. `None` if the budget ends first.
    pub fn into_runs(mut self, budget: &mut Budget) -> Option<Runs> {
        if self.streams.is_empty() {
            self.start_streams(self.most_hits(), budget)?;
        }
        self.task.patience = u64::MAX;
        let planned = self.plan.map_or(0, |plan| plan.hits);
        let (tolerance, tally) = (self.tolerance.share(RUNS_SHARE / 2.0), Tally::default());
        Some(Runs { task: Arc::new(self.task), seeds: self.rng, tolerance, tally, planned })
    }
}

impl Runs {
    /// The run with this `number`, for so many hits and rough passes: its draws, its passes and its rough
    /// draws. `None` if the budget ends first.
    pub fn run(
        &self,
        number: u64,
        [hits, rough]: [u64; 2],
        budget: &mut Budget,
    ) -> Option<[u64; 3]> {
        let mut seeds = self.seeds.clone();
        seeds.advance(4 * u128::from(number));
        let [stream, rough_stream] = [(hits, false), (rough, true)].map(|(quota, is_rough)| {
            let stream = Stream::new(&self.task, Pcg64Mcg::from_rng(&mut seeds), None);
            let mut stream = if rough > 0 { stream.steady(is_rough) } else { stream };
            stream.advance(&self.task, quota, budget);
            (stream.hits == quota).then_some([stream.draws_to_last_hit, stream.passes])
        });
        let [draws, passes] = stream?;
        Some([draws, passes, rough_stream?[0]])
    }

    /// The weight of the set that is drawn from. Runs fit together only if it is the same.
    pub fn drawn_from(&self) -> Real {
        self.task.share_of_draws(1.0)
    }

    /// Adds the next run, and returns the count once that is known. All must have the same size.
    pub fn add(
        &mut self,
        [hits, rough]: [u64; 2],
        [draws, passes, rough_draws]: [u64; 3],
    ) -> Option<Count> {
        self.tally.hits += hits;
        self.tally.passes += passes;
        self.tally.draws += draws;
        self.tally.rough[0] += rough;
        self.tally.rough[1] += rough_draws;
        Some(&self.tally.count(&self.task, self.tolerance)? * self.task.formula.multiplier())
    }

    /// About the runs of so many `hits` that are still needed, and at least one.
    pub fn left(&self, hits: u64) -> u64 {
        let own = || self.tally.needed_hits(self.tolerance).max(self.tally.hits / 16 * 17);
        let needed = if self.tally.hits < FEWEST_HITS { self.planned } else { own() };
        needed.saturating_sub(self.tally.hits).div_ceil(hits).max(1)
    }

    /// Bounds from the runs so far.
    pub fn bounds(&self) -> Interval {
        let Tally { hits, draws, .. } = self.tally;
        self.task.bounds([hits; 2], draws, self.tolerance, hits > 0)
    }
}

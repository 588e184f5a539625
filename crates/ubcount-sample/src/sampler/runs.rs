//! A sampled count in *runs*, which can be done anywhere and in any order.
//!
//! Each run has its own random numbers, and draws until it has fixed numbers of hits and of rough passes. Read in order, the runs
//! are one stream. They are a second experiment beside the sampler's own, with a share of δ of their own.
//!
//! Whichever of the two is expected to give the count has the larger share. That is settled before the first real
//! draw, by the pilot or the trial, whose random numbers neither of them uses.

use std::hash::BuildHasher;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::{Pcg64, Pcg64Mcg};
use rustc_hash::FxBuildHasher;
use ubcount_formula::{Budget, Tolerance};
use ubcount_numbers::{Count, Interval};

use super::Sampler;
use super::stopping::Tally;
use super::stream::Stream;
use super::task::Task;
use crate::tuning::sampler::{
    BOUNDS_SHARE, FEWEST_HITS, FEWEST_HITS_FOR_RUNS, PROBE_HITS, RUNS_SHARE, SURE_HITS,
};

/// The runs of one sampler, and those that have been added so far. Clones share the proposal.
#[derive(Clone)]
pub struct Runs {
    task: Arc<Task>,
    seeds: Pcg64,
    /// Those of the count and of the bounds.
    tolerance: Tolerance,
    bounds_tolerance: Tolerance,
    tally: Tally,
    /// The hits that the sampler expected to need.
    planned: u64,
}

impl Sampler {
    /// Says that the count will go on in [runs](Self::into_runs) if it takes at least so much `work`.
    pub fn runs_from(self, work: u64) -> Self {
        Self { long_work: work, ..self }
    }

    /// Before the first real draw: notes whether so many `hits` will take long.
    pub(super) fn foresee(&mut self, hits: u64, work_per_hit: u64) {
        self.is_long = hits.saturating_mul(work_per_hit) >= self.long_work;
    }

    /// The tolerances of a count by its own streams, and of one by runs.
    pub(super) fn count_tolerances(&self) -> [Tolerance; 2] {
        let (large, small) = (1.0 - BOUNDS_SHARE - RUNS_SHARE, RUNS_SHARE / 2.0);
        if self.is_long { [small, large] } else { [large, small] }
            .map(|share| self.tolerance.share(share))
    }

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
        Some(Runs {
            tolerance: self.count_tolerances()[1],
            bounds_tolerance: self.tolerance.share(RUNS_SHARE / 2.0),
            task: Arc::new(self.task),
            seeds: self.rng,
            tally: Tally::default(),
            planned,
        })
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

    /// Runs fit together only if their samplers have the same mark. It comes from what this one does in a short run
    /// of its own, so it changes with the proposal, with the seed, and with any release that draws differently.
    pub fn mark(&self, budget: &mut Budget) -> Option<u64> {
        let probe = self.run(u64::MAX, [PROBE_HITS; 2], budget)?;
        let (drawn_from, seed) =
            (self.task.share_of_draws(1.0).digits(), self.seeds.clone().random::<u64>());
        Some(FxBuildHasher.hash_one((drawn_from, seed, probe)))
    }

    /// Whether enough hits lie behind [`left`](Self::left) to rely on it.
    pub fn knows_its_work(&self) -> bool {
        self.tally.hits >= SURE_HITS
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
        self.task.bounds([hits; 2], draws, self.bounds_tolerance, hits > 0)
    }
}

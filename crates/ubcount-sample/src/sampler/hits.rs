//! The sampler's hits as samples.
//!
//! A draw is an assignment of the proposal, in proportion to its weight, and is a hit with a chance that
//! makes up the rest of that weight. Draws are decided in order and none is skipped, so the hits are
//! independent, and which of them is quick to decide plays no part.

use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use ubcount_circuit::LANES;
use ubcount_formula::{Assignment, Budget, Draws};

use super::Sampler;
use super::search::Search;
use super::stream::Stream;
use super::task::Task;
use crate::tuning::sampler_hits::{FEWEST_TRIAL_HITS, MOST_TRIAL_HITS, TRIAL_WORK};

struct Hits {
    task: Arc<Task>,
    search: Option<Search>,
    work_per_hit: f64,
}

impl Sampler {
    /// In place of a count: learns as much as `samples` hits are worth, and tries a few. Returns whether
    /// it is ready for [`into_draws`](Self::into_draws), which it never is if the count is 0.
    pub fn prepare(&mut self, samples: u64, budget: &mut Budget) -> bool {
        if self.streams.is_empty()
            && self.start_streams(samples.max(MOST_TRIAL_HITS), budget).is_none()
        {
            return false;
        }
        loop {
            // A block that is decided whole has had all its work by its first hit.
            let is_midway = self.decides_blocks() && self.streams[0].draws().0 < LANES as u64;
            let (stream, before) = (&mut self.streams[0], budget.spent());
            // Simulated hits come by the block, so a few would seem dear.
            let is_enough = stream.hits >= FEWEST_TRIAL_HITS && self.stream_work >= TRIAL_WORK;
            if is_enough && !is_midway || stream.hits == MOST_TRIAL_HITS {
                return true;
            } else if budget.is_exhausted() {
                return false;
            }
            stream.advance(&self.task, stream.hits + 1, budget);
            self.stream_work += budget.spent() - before;
        }
    }

    /// The source of further hits. The [`patience`](Self::patience) has no effect on it.
    pub fn into_draws(mut self) -> Box<dyn Draws> {
        self.task.patience = u64::MAX;
        let work_per_hit = self.stream_work as f64 / self.hits().max(1) as f64;
        let search = self.streams.first_mut().and_then(|stream| stream.search.take());
        Box::new(Hits { task: Arc::new(self.task), search, work_per_hit })
    }
}

impl Draws for Hits {
    fn draw(&mut self, seed: u64, count: usize, budget: &mut Budget) -> Option<Vec<Assignment>> {
        let mut stream = Stream::new(&self.task, Pcg64Mcg::seed_from_u64(seed), self.search.take());
        stream.kept = Some(Vec::with_capacity(count));
        stream.advance(&self.task, count as u64, budget);
        self.search = stream.search;
        stream.kept.filter(|kept| kept.len() == count)
    }

    fn fork(&self) -> Box<dyn Draws> {
        Box::new(Self { task: Arc::clone(&self.task), search: None, ..*self })
    }

    fn work(&self, count: usize) -> f64 {
        count as f64 * self.work_per_hit
    }
}

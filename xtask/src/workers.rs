//! Threads that each try one formula at a time.
//!
//! Each has a `rayon` pool of its own. In a shared one, a count that waits would take up other
//! formulas, and their time would pass for its stall.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{panic, thread};

use anyhow::Result;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Enough for the library to share out its work.
const MOST_POOL_THREADS: usize = 2;

pub(crate) struct Workers(Vec<ThreadPool>);

impl Workers {
    pub(crate) fn new(jobs: NonZeroUsize) -> Result<Self> {
        let threads = jobs.get().min(MOST_POOL_THREADS);
        let pool = |_| ThreadPoolBuilder::new().num_threads(threads).build();
        Ok(Self((0..jobs.get()).map(pool).collect::<Result<_, _>>()?))
    }

    /// The results of `task` for each of `numbers`, in their order.
    pub(crate) fn map<T: Send>(
        &self,
        numbers: Range<u64>,
        task: impl Fn(u64) -> T + Sync,
    ) -> Vec<T> {
        let next = AtomicU64::new(numbers.start);
        let take =
            || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&number| number < numbers.end);
        let work =
            || std::iter::from_fn(take).map(|number| (number, task(number))).collect::<Vec<_>>();
        let mut results: Vec<_> = thread::scope(|scope| {
            let threads: Vec<_> =
                self.0.iter().map(|pool| scope.spawn(|| pool.install(work))).collect();
            let ended = threads.into_iter().map(|thread| thread.join());
            ended
                .flat_map(|results| results.unwrap_or_else(|panic| panic::resume_unwind(panic)))
                .collect()
        });
        results.sort_unstable_by_key(|&(number, _)| number);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Runs `task` as [`map`](Self::map) would.
    pub(crate) fn run<T: Send>(&self, task: impl FnOnce() -> T + Send) -> T {
        self.0[0].install(task)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_task_that_waits_takes_up_no_other() {
        thread_local!(static IS_BUSY: Cell<bool> = const { Cell::new(false) });
        let task = |number| {
            assert!(!IS_BUSY.replace(true));
            rayon::yield_now();
            IS_BUSY.set(false);
            number
        };
        let workers = Workers::new(NonZeroUsize::new(3).unwrap()).unwrap();
        assert_eq!(workers.map(5..200, task), Vec::from_iter(5..200));
    }
}

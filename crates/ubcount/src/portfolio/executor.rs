//! The threads that run the attempts.
//!
//! A turn is a list of jobs, each of which says how far one runner must get. A thread for which none
//! of those is left runs slices that the next turns will probably want, and their reports wait in
//! line. The parts read only the reports that are due, so the threads change nothing but the time.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::{Scope, Yield};
use ubcount_formula::{Budget, Cancel};

use super::runner::{Outcome, Report, Runner};

/// How soon a waiting thread looks again for work that a method has put up for sharing.
const POLL: Duration = Duration::from_micros(200);

/// The index of a runner in its executor.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct RunnerId(usize);

#[derive(Clone, Copy)]
pub(super) struct Job {
    pub(super) runner_id: RunnerId,
    /// The work that the runner is to have done.
    pub(super) target: u64,
    /// Whether the turn waits for it.
    pub(super) is_due: bool,
    /// The index of its part, and its rank in the order in which that part reads reports. Attempts that count
    /// come first there, by falling priority.
    pub(super) rank: (usize, usize),
}

pub(super) struct Executor {
    limits: Budget,
    shared: Mutex<Shared>,
    slice_ended: Condvar,
}

#[derive(Default)]
struct Shared {
    slots: Vec<Slot>,
    /// The due ones come first.
    jobs: VecDeque<Job>,
    helpers: usize,
    panic: Option<Box<dyn Any + Send>>,
}

#[derive(Default)]
struct Slot {
    /// Absent while a thread has it, and once it is dismissed.
    runner: Option<Box<Runner>>,
    interrupt: Cancel,
    reports: VecDeque<Report>,
    /// The work in all its reports, read or not.
    done: u64,
    has_ended: bool,
    /// The work before the slice that found a final count.
    final_after: Option<u64>,
}

impl Executor {
    /// `limits` gives the cancel flags.
    pub(super) fn new(limits: &Budget) -> Self {
        Self { limits: limits.overdraft(), shared: Mutex::default(), slice_ended: Condvar::new() }
    }

    /// Runs `turns` with a scope for [`serve`](Self::serve), and then stops every runner.
    pub(super) fn employ<'a, T>(&'a self, turns: impl FnOnce(&Scope<'a>) -> T) -> T {
        rayon::in_place_scope(|scope| {
            let result = panic::catch_unwind(AssertUnwindSafe(|| turns(scope)));
            let mut shared = self.lock();
            shared.jobs.clear();
            shared.slots.iter().for_each(|slot| slot.interrupt.cancel());
            drop(shared);
            result.unwrap_or_else(|panic| panic::resume_unwind(panic))
        })
    }

    pub(super) fn add(&self, runner: Runner) -> RunnerId {
        let slots = &mut self.lock().slots;
        slots.push(Slot { runner: Some(Box::new(runner)), ..Slot::default() });
        RunnerId(slots.len() - 1)
    }

    /// Stops a runner and frees its memory.
    pub(super) fn dismiss(&self, RunnerId(id): RunnerId) {
        let mut shared = self.lock();
        let slot = &mut shared.slots[id];
        slot.interrupt.cancel();
        slot.has_ended = true;
        let remains = (slot.runner.take(), std::mem::take(&mut slot.reports));
        drop(shared);
        drop(remains);
    }

    pub(super) fn next_report(&self, RunnerId(id): RunnerId) -> Option<Report> {
        self.lock().slots[id].reports.pop_front()
    }

    /// Returns once the due `jobs` are done or the run is cancelled. Other threads may go on with the rest.
    pub(super) fn serve<'a>(&'a self, jobs: VecDeque<Job>, scope: &Scope<'a>) {
        let mut shared = self.lock();
        shared.jobs = jobs;
        loop {
            if let Some(panic) = shared.panic.take() {
                drop(shared);
                panic::resume_unwind(panic);
            }
            // This drops the jobs at the front that are done.
            shared.first_free();
            if self.limits.is_cancelled() || !shared.jobs.front().is_some_and(|job| job.is_due) {
                return;
            }
            let has_worked;
            (shared, has_worked) = self.work(shared, scope);
            if !has_worked {
                let waited = self.slice_ended.wait_timeout(shared, POLL);
                shared = waited.unwrap_or_else(PoisonError::into_inner).0;
            }
        }
    }

    fn help<'a>(&'a self, scope: &Scope<'a>) {
        let (mut shared, mut has_worked) = (self.lock(), true);
        while has_worked && !self.limits.is_cancelled() {
            (shared, has_worked) = self.work(shared, scope);
        }
        shared.helpers -= 1;
    }

    /// Does one piece of work, if there is any: a due job, or else a share of what a method has put up for the
    /// pool, or else a job ahead of its turn.
    fn work<'a>(
        &'a self,
        mut shared: MutexGuard<'a, Shared>,
        scope: &Scope<'a>,
    ) -> (MutexGuard<'a, Shared>, bool) {
        if !shared.first_free().is_some_and(|job| job.is_due) {
            drop(shared);
            let has_shared = rayon::yield_now() == Some(Yield::Executed);
            shared = self.lock();
            if has_shared {
                return (shared, true);
            }
        }
        match shared.first_free() {
            Some(job) => (self.run_slice(job, shared, scope), true),
            None => (shared, false),
        }
    }

    /// Calls a further helper if a job is left for it.
    fn run_slice<'a>(
        &'a self,
        Job { runner_id: RunnerId(id), rank: (_, order), .. }: Job,
        mut shared: MutexGuard<'a, Shared>,
        scope: &Scope<'a>,
    ) -> MutexGuard<'a, Shared> {
        let slot = &mut shared.slots[id];
        let mut runner = slot.runner.take().expect("the runner is free");
        let limits = self.limits.clone().with_cancel(&slot.interrupt);
        if shared.helpers + 1 < rayon::current_num_threads() && shared.first_free().is_some() {
            shared.helpers += 1;
            scope.spawn(|scope| self.help(scope));
        }
        drop(shared);
        let report = panic::catch_unwind(AssertUnwindSafe(|| runner.advance(&limits, order == 0)));
        let mut shared = self.lock();
        match report {
            Ok(report) => shared.slots[id].record(report, runner),
            Err(panic) => shared.panic = Some(panic),
        }
        self.slice_ended.notify_one();
        shared
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Shared {
    /// The first job that a thread can take. Drops the jobs before it that are done.
    fn first_free(&mut self) -> Option<Job> {
        let mut index = 0;
        loop {
            let job @ Job { runner_id, target, is_due, rank } = *self.jobs.get(index)?;
            let slot = &self.slots[runner_id.0];
            if is_due && slot.final_after.is_some_and(|work| work < target) {
                // The part will read no further than this report.
                self.jobs.retain(|job| job.rank.0 != rank.0 || job.is_due && job.rank < rank);
                index = 0;
            } else if slot.has_ended || slot.done >= target {
                self.jobs.remove(index);
            } else if slot.runner.is_some() {
                return Some(job);
            } else {
                index += 1;
            }
        }
    }
}

impl Slot {
    fn record(&mut self, report: Report, runner: Box<Runner>) {
        if self.has_ended {
            return;
        }
        if report.outcome.is_final() {
            self.final_after = Some(self.done);
        }
        self.done += report.work;
        self.has_ended = !matches!(report.outcome, Outcome::Unfinished);
        self.runner = Some(runner);
        self.reports.push_back(report);
    }
}

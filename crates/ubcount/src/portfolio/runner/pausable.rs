//! Runs a plain function in slices.
//!
//! A counting method pauses by returning from `advance`. A derivation, or the slow start of a method, is a chain
//! of many steps that would be hard to write that way. So it gets a thread of its own, for its stack, and runs
//! only while its caller waits for it. It pauses where it asks its budget whether to stop, so the pauses depend on
//! counted work alone, and its result does not depend on them.
//!
//! Two rules follow, and debug builds check them. The function's budget must stay on that thread, so the function
//! must not hand work to `rayon`. And its result must not keep the budget, which would pause with no caller.
//!
//! If the system refuses a thread, the function runs to its end at once, and the points at which it
//! would have paused are handed out one by one. So the caller sees the same slices either way.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle, ThreadId};
use std::time::Duration;

use ubcount_formula::{Budget, Cancel, Pacer};

/// How often a waiting caller looks at its cancel flags.
const POLL: Duration = Duration::from_millis(1);

pub(super) struct Pausable<T> {
    turnstile: Arc<Turnstile>,
    /// Each gives the function's result and all its work.
    thread: Option<JoinHandle<(T, u64)>>,
    ended: Option<(T, u64)>,
    cancel: Cancel,
    /// The work that has been recorded in the callers' budgets.
    recorded: u64,
}

/// Where the function waits between two slices.
#[derive(Debug)]
struct Turnstile {
    slice_after: fn(u64) -> u64,
    /// The thread that runs the function.
    thread: OnceLock<ThreadId>,
    /// The work beyond which the function pauses next.
    allowance: AtomicU64,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct State {
    /// The work at each pause that the caller has not been told of.
    pauses: VecDeque<u64>,
    is_paused: bool,
    never_waits: bool,
    has_ended: bool,
}

impl<T: Send + 'static> Pausable<T> {
    /// Starts `function`, with the cancel flags of `limits`. `slice_after` gives the size of the slice
    /// that follows some work.
    pub(super) fn start(
        function: impl FnOnce(&mut Budget) -> T + Clone + Send + 'static,
        slice_after: fn(u64) -> u64,
        limits: &Budget,
    ) -> Self {
        Self::start_on(thread::Builder::new(), function, slice_after, limits)
    }

    fn start_on(
        builder: thread::Builder,
        function: impl FnOnce(&mut Budget) -> T + Clone + Send + 'static,
        slice_after: fn(u64) -> u64,
        limits: &Budget,
    ) -> Self {
        let (allowance, state) = (slice_after(0).into(), Mutex::default());
        let turnstile = Arc::new(Turnstile {
            slice_after,
            thread: OnceLock::new(),
            allowance,
            state,
            changed: Condvar::new(),
        });
        let (cancel, own_turnstile) = (Cancel::new(), Arc::clone(&turnstile));
        let mut paced = limits.overdraft().with_cancel(&cancel).with_pacer(turnstile.clone());
        let run = move || {
            let ending = Ending(own_turnstile);
            ending.0.thread.get_or_init(|| thread::current().id());
            (function(&mut paced), paced.spent())
        };
        let thread = builder.spawn(run.clone()).ok();
        let ended = thread.is_none().then(|| {
            turnstile.lock().never_waits = true;
            run()
        });
        Self { turnstile, thread, ended, cancel, recorded: 0 }
    }

    /// Runs the next slice and records it in `budget`. The result, once, if the function ends.
    pub(super) fn advance(&mut self, budget: &mut Budget) -> Option<T> {
        let mut state = self.turnstile.lock();
        if state.pauses.is_empty() {
            state.is_paused = false;
            self.turnstile.changed.notify_all();
        }
        while state.pauses.is_empty() && !state.has_ended {
            (!budget.is_cancelled()).then_some(())?;
            let waited = self.turnstile.changed.wait_timeout(state, POLL);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        let (result, work) = match state.pauses.pop_front() {
            Some(work) => (None, work),
            None => {
                let joined = self.thread.take().map(JoinHandle::join).transpose();
                let joined = joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                joined.or(self.ended.take()).map(|(result, work)| (Some(result), work))?
            }
        };
        debug_assert!(
            result.is_none() || Arc::strong_count(&self.turnstile) == 1,
            "a pausing budget was kept"
        );
        budget.spend(work.saturating_sub(self.recorded));
        self.recorded = work;
        result
    }
}

impl<T> Drop for Pausable<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
        self.turnstile.lock().never_waits = true;
        self.turnstile.changed.notify_all();
        self.thread.take().map(JoinHandle::join);
    }
}

impl Turnstile {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Pacer for Turnstile {
    fn pass(&self, work: u64) {
        debug_assert!(
            self.thread.get() == Some(&thread::current().id()),
            "a pausing budget has left its thread"
        );
        if work > self.allowance.load(Ordering::Relaxed) {
            self.allowance.store(work.saturating_add((self.slice_after)(work)), Ordering::Relaxed);
            let mut state = self.lock();
            state.pauses.push_back(work);
            state.is_paused = true;
            self.changed.notify_all();
            drop(self.changed.wait_while(state, |state| state.is_paused && !state.never_waits));
        }
    }
}

/// Tells the caller that the function has ended, even by a panic.
struct Ending(Arc<Turnstile>);

impl Drop for Ending {
    fn drop(&mut self) {
        self.0.lock().has_ended = true;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes steps of 10 units, in a slice of its budget, and returns their number.
    fn steps(limit: u64) -> impl FnOnce(&mut Budget) -> u64 + Clone {
        move |budget| {
            budget.spend(5);
            budget.limited(limit, |slice| {
                while !slice.is_exhausted() {
                    slice.spend(10);
                }
                slice.spent() / 10
            })
        }
    }

    #[test]
    fn a_function_has_the_same_slices_with_a_thread_and_without() {
        for (stack, has_thread) in [(1 << 20, true), (usize::MAX / 4, false)] {
            let (builder, limits) = (thread::Builder::new().stack_size(stack), Budget::unlimited());
            let mut pausable = Pausable::start_on(builder, steps(100), |_| 32, &limits);
            assert_eq!(pausable.thread.is_some(), has_thread);
            let turns = [(); 3].map(|()| {
                let mut budget = Budget::unlimited();
                (pausable.advance(&mut budget), budget.spent())
            });
            assert_eq!(turns, [(None, 35), (None, 40), (Some(10), 30)]);
        }
    }

    #[test]
    #[cfg(debug_assertions)]
    fn a_function_that_breaks_a_rule_is_caught() {
        let shares = |budget: &mut Budget| rayon::join(|| budget.is_exhausted(), || None).1;
        let keeps = |budget: &mut Budget| Some(budget.overdraft());
        for function in [shares as fn(&mut Budget) -> Option<Budget>, keeps] {
            let budget = || Budget::unlimited();
            let run = || Pausable::start(function, |_| 1000, &budget()).advance(&mut budget());
            assert!(std::panic::catch_unwind(run).is_err());
        }
    }

    #[test]
    fn dropping_ends_an_endless_function() {
        let held = Arc::new(());
        let copy = Arc::clone(&held);
        let endless = move |budget: &mut Budget| (steps(u64::MAX)(budget), copy);
        let mut pausable = Pausable::start(endless, |_| 1000, &Budget::unlimited());
        assert!(pausable.advance(&mut Budget::unlimited()).is_none());
        assert_eq!(Arc::strong_count(&held), 2);
        drop(pausable);
        assert_eq!(Arc::strong_count(&held), 1);
    }
}

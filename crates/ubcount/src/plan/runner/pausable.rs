//! Makes a plain function pause when its credit runs out.
//!
//! The function has a thread of its own, for its stack, and runs only while its caller waits for it.
//! It pauses where it asks its budget whether to stop, so the pauses depend on counted work alone,
//! and its result does not depend on them. It must not use `rayon`, since it is outside the pool.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ubcount_formula::{Budget, Cancel, Pacer};

/// How often a waiting caller looks at its cancel flags.
const POLL: Duration = Duration::from_millis(1);

pub(super) struct Pausable<T> {
    gate: Arc<Gate>,
    /// It returns the function's result and all its work.
    thread: Option<JoinHandle<(T, u64)>>,
    cancel: Cancel,
    /// The work that has been recorded in the callers' budgets.
    recorded: u64,
}

#[derive(Debug, Default)]
struct Gate {
    /// The work at which the function pauses. It changes only under the lock.
    allowance: AtomicU64,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Running,
    PausedAt(u64),
    Ended,
}

impl<T: Send + 'static> Pausable<T> {
    /// Starts `function` on the work left in `budget`. `None` if the system refuses a thread.
    pub(super) fn start(
        function: impl FnOnce(&mut Budget) -> T + Send + 'static,
        budget: &Budget,
    ) -> Option<Self> {
        let gate = Arc::new(Gate { allowance: budget.remaining().into(), ..Gate::default() });
        let (cancel, ending) = (Cancel::new(), Ending(Arc::clone(&gate)));
        let mut paced = budget.overdraft().with_cancel(&cancel).with_pacer(gate.clone());
        let run = move || {
            let _ending = ending;
            (function(&mut paced), paced.spent())
        };
        let thread = Some(thread::Builder::new().spawn(run).ok()?);
        Some(Self { gate, thread, cancel, recorded: 0 })
    }

    /// Lets the function use up `budget`. Its result, once, if it ends.
    pub(super) fn advance(&mut self, budget: &mut Budget) -> Option<T> {
        let mut state = self.gate.allow(self.recorded.saturating_add(budget.remaining()));
        while *state == State::Running && !budget.is_cancelled() {
            let waited = self.gate.changed.wait_timeout(state, POLL);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        let (result, work) = match *state {
            State::Running => return None,
            State::PausedAt(work) => (None, work),
            State::Ended => match self.thread.take()?.join() {
                Ok((result, work)) => (Some(result), work),
                Err(panic) => std::panic::resume_unwind(panic),
            },
        };
        budget.spend(work.saturating_sub(self.recorded));
        self.recorded = work;
        result
    }
}

impl<T> Drop for Pausable<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
        drop(self.gate.allow(u64::MAX));
        self.thread.take().map(JoinHandle::join);
    }
}

impl Gate {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn allow(&self, allowance: u64) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        self.allowance.store(allowance, Ordering::Relaxed);
        if matches!(*state, State::PausedAt(work) if work <= allowance) {
            *state = State::Running;
            self.changed.notify_all();
        }
        state
    }
}

impl Pacer for Gate {
    fn pass(&self, work: u64) {
        let is_due = || work > self.allowance.load(Ordering::Relaxed);
        if !is_due() {
            return;
        }
        let mut state = self.lock();
        if is_due() {
            *state = State::PausedAt(work);
            self.changed.notify_all();
            drop(self.changed.wait_while(state, |state| *state != State::Running));
        }
    }
}

/// Tells the caller that the function has ended, even by a panic.
struct Ending(Arc<Gate>);

impl Drop for Ending {
    fn drop(&mut self) {
        *self.0.lock() = State::Ended;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes steps of 10 units, in a slice of its budget, and returns their number.
    fn steps(limit: u64) -> impl FnOnce(&mut Budget) -> u64 {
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
    fn a_function_pauses_by_its_work_and_keeps_its_result() {
        let mut pausable = Pausable::start(steps(100), &Budget::new(32)).unwrap();
        let turns = [(); 3].map(|()| {
            let mut budget = Budget::new(32);
            (pausable.advance(&mut budget), budget.spent())
        });
        assert_eq!(turns, [(None, 35), (None, 40), (Some(10), 30)]);
    }

    #[test]
    fn dropping_ends_an_endless_function() {
        let held = Arc::new(());
        let copy = Arc::clone(&held);
        let endless = move |budget: &mut Budget| (steps(u64::MAX)(budget), copy);
        let mut pausable = Pausable::start(endless, &Budget::new(1000)).unwrap();
        assert!(pausable.advance(&mut Budget::new(1000)).is_none());
        assert_eq!(Arc::strong_count(&held), 2);
        drop(pausable);
        assert_eq!(Arc::strong_count(&held), 1);
    }
}

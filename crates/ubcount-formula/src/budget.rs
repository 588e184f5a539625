//! Limits on a computation: counted work, which is reproducible, and a cancel flag, which is not.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that stops computations from another thread. Clones share the flag.
#[derive(Clone, Debug)]
pub struct Cancel {
    /// The handle's own flag, then those that it also obeys.
    flags: Arc<[Arc<AtomicBool>]>,
}

impl Cancel {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self { flags: Arc::new([Arc::default()]) }
    }

    /// Raises the flag for good.
    pub fn cancel(&self) {
        self.flags[0].store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.flags.iter().any(|flag| flag.load(Ordering::Relaxed))
    }
}

impl Default for Cancel {
    fn default() -> Self {
        Self::new()
    }
}

/// Told of a computation's work whenever that asks whether to stop. It may keep the thread waiting.
pub trait Pacer: Debug + Send + Sync + RefUnwindSafe {
    /// The computation has done `work` in all.
    fn pass(&self, work: u64);
}

/// A work limit and a cancel flag.
///
/// A unit of work is about one visit to a clause or a few to gates: some 10 ns. Work is counted,
/// never timed, so a computation stops at the same point on every machine. It may overdraw a little.
#[derive(Clone, Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
    cancel: Cancel,
    /// With the work of the budgets that this one was taken from.
    pacer: Option<(Arc<dyn Pacer>, u64)>,
}

impl Budget {
    /// A budget of `limit` units.
    pub fn new(limit: u64) -> Self {
        Self { limit, spent: 0, cancel: Cancel::new(), pacer: None }
    }

    /// A budget that only cancellation ends.
    pub fn unlimited() -> Self {
        Self::new(u64::MAX)
    }

    /// This budget, also ended by `cancel`.
    pub fn with_cancel(mut self, cancel: &Cancel) -> Self {
        let flags = self.cancel.flags.iter().chain(cancel.flags.iter());
        self.cancel.flags = flags.cloned().collect();
        self
    }

    /// This budget, and all that are taken from it, paced by `pacer`.
    pub fn with_pacer(self, pacer: Arc<dyn Pacer>) -> Self {
        Self { pacer: Some((pacer, 0)), ..self }
    }

    /// Records `work` units.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.spent = self.spent.saturating_add(work);
    }

    /// The units recorded so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The units left.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Whether a cancel flag is raised.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    /// Whether to stop: no work is left, or a cancel flag is raised.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        if let Some((pacer, before)) = &self.pacer {
            pacer.pass(before.saturating_add(self.spent));
        }
        self.spent >= self.limit || self.is_cancelled()
    }

    /// A separate budget with the same cancel flags and at most `limit` of the remaining units.
    /// The caller records what it spent.
    pub fn slice(&self, limit: u64) -> Self {
        Self { limit: limit.min(self.remaining()), ..self.overdraft() }
    }

    /// A separate budget with the same cancel flags and no work limit, for a step that cannot
    /// pause. The caller records what it spent.
    pub fn overdraft(&self) -> Self {
        let pacer =
            self.pacer.clone().map(|(pacer, before)| (pacer, before.saturating_add(self.spent)));
        Self { limit: u64::MAX, spent: 0, cancel: self.cancel.clone(), pacer }
    }

    /// Runs `step` on a [`slice`](Self::slice), and records what it spent.
    pub fn limited<T>(&mut self, limit: u64, step: impl FnOnce(&mut Self) -> T) -> T {
        let mut slice = self.slice(limit);
        let result = step(&mut slice);
        self.spend(slice.spent);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_draw_on_their_parent_and_obey_its_flags() {
        let cancel = Cancel::new();
        let mut budget = Budget::new(10).with_cancel(&cancel);
        budget.limited(4, |slice| slice.spend(slice.remaining()));
        let slice = budget.slice(100);
        assert_eq!((slice.remaining(), slice.is_exhausted()), (6, false));
        cancel.cancel();
        assert!(slice.is_exhausted());
    }
}

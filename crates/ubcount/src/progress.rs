//! What a run reports while it works.

use crate::{Answer, Bounds, SupportSummary};

/// What a run is mainly doing. Support searches and counts may alternate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Simplifying the formula.
    Simplify,
    /// Searching for a support.
    Support,
    /// Counting.
    Count,
}

/// The state of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the run is doing.
    pub phase: Phase,
    /// The smallest support found so far.
    pub support: Option<SupportSummary>,
    /// The hashing rounds that are finished.
    pub rounds_done: usize,
    /// The hashing rounds needed; 0 while no hashing is under way.
    pub rounds_total: usize,
    /// The bounds so far. With chance 1−δ, all those of one run hold. Where no count is sought, the upper one is infinite.
    pub bounds: Bounds,
    /// The base-2 logarithm of the best guess inside the bounds. It has no guarantee.
    pub estimate_log2: Option<f64>,
    /// Where a method foresees its end: about how many times the work so far is still to come.
    pub left: Option<f64>,
}

impl Progress {
    /// Nothing but `bounds`.
    pub(crate) fn within(bounds: Bounds, phase: Phase) -> Self {
        let (rounds_done, rounds_total) = (0, 0);
        Self {
            phase,
            support: None,
            rounds_done,
            rounds_total,
            bounds,
            estimate_log2: None,
            left: None,
        }
    }
}

pub(crate) type AnswerObserver = dyn Fn(Option<&Answer>) + Send + Sync;

/// Who is told of a run while it works.
#[derive(Clone, Copy)]
pub(crate) struct Observers<'a> {
    pub(crate) progress: &'a (dyn Fn(&Progress) + Sync),
    /// Gets a count that a stop would give, and `None` if that is withdrawn.
    pub(crate) provisional: Option<&'a AnswerObserver>,
}

impl Observers<'_> {
    pub(crate) const NONE: Self = Self { progress: &|_| {}, provisional: None };
}

//! Which rows to favour while a race is young, going by the kind of part alone.
//!
//! Most races end within a second, before the attempts have shown what they can do. Later only their forecasts count.

use super::roster::Row;
use crate::problem::Problem;
use crate::settings::Goal;
use crate::tuning::{Work, delay};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Some variable is neither projected nor defined by those that are. Samplers over a support win most of these.
    Hidden,
    /// Tables and simulation win nearly all of these.
    Weighted,
    /// Exact searches win most of these.
    Plain,
}

/// A delay in place of a row's own, and a factor on its claim.
#[derive(Clone, Copy)]
pub(super) struct Leaning {
    pub(super) delay: Option<Work>,
    pub(super) claim: f64,
}

#[rustfmt::skip]
const LEANINGS: &[(Kind, &str, Option<Work>, f64)] = &[
    // Without any delay, small formulas would get estimates in place of exact counts.
    (Kind::Hidden,   "support",       Some(delay::SHORT),        1.0),
    (Kind::Hidden,   "sampling",      None,                      2.5),
    (Kind::Hidden,   "dense",         None,                      0.3),
    (Kind::Hidden,   "tables",        None,                      0.3),
    (Kind::Hidden,   "diagram",       None,                      2.0),
    (Kind::Weighted, "simulation",    None,                      3.0),
    (Kind::Weighted, "decomposition", None,                      0.3),
    (Kind::Weighted, "dense",         None,                      0.3),
    (Kind::Plain,    "support",       Some(delay::LATE_SUPPORT), 1.0),
    (Kind::Plain,    "dense",         None,                      1.5),
];

impl Kind {
    /// `None` for a goal that only exact methods serve well.
    pub(super) fn of(given: &Problem, goal: Goal) -> Option<Self> {
        matches!(goal, Goal::Count | Goal::Bound | Goal::Samples(_)).then_some(())?;
        Some(if given.determined().len() < given.formula.var_count() {
            Self::Hidden
        } else if given.formula.is_weighted() {
            Self::Weighted
        } else {
            Self::Plain
        })
    }
}

impl Leaning {
    pub(super) fn of(row: &Row, kind: Option<Kind>) -> Self {
        let entry = LEANINGS.iter().find(|entry| Some(entry.0) == kind && entry.1 == row.name);
        entry
            .map_or(Self { delay: None, claim: 1.0 }, |&(_, _, delay, claim)| Self { delay, claim })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_leaning_names_a_row() {
        LEANINGS.iter().for_each(|(_, name, ..)| assert!(Row::named(name).is_some(), "{name}"));
    }
}

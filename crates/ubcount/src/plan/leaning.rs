//! Which rows to favour while a race is young, going by the kind of part alone.
//!
//! Most races end within a second, before the attempts have shown what they can do. Later only their forecasts count.

use super::roster::Row;
use crate::problem::Problem;
use crate::settings::Goal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Some variable is neither projected nor defined by those that are. Samplers over a support win most of these.
    Hidden,
    /// Tables and simulation win nearly all of these.
    Weighted,
    /// Exact searches win most of these.
    Plain,
}

/// The factors on a row's delay and on its claim.
#[derive(Clone, Copy)]
pub(super) struct Leaning {
    pub(super) delay: f64,
    pub(super) claim: f64,
}

#[rustfmt::skip]
const LEANINGS: &[(Kind, &str, Leaning)] = &[
    (Kind::Hidden,   "support",       Leaning { delay: 0.0, claim: 1.0 }),
    (Kind::Hidden,   "sampling",      Leaning { delay: 1.0, claim: 2.5 }),
    (Kind::Hidden,   "dense",         Leaning { delay: 1.0, claim: 0.3 }),
    (Kind::Weighted, "simulation",    Leaning { delay: 1.0, claim: 3.0 }),
    (Kind::Weighted, "mini-buckets",  Leaning { delay: 0.3, claim: 1.0 }),
    (Kind::Weighted, "decomposition", Leaning { delay: 1.0, claim: 0.3 }),
    (Kind::Weighted, "dense",         Leaning { delay: 1.0, claim: 0.3 }),
    (Kind::Plain,    "support",       Leaning { delay: 3.0, claim: 1.0 }),
    (Kind::Plain,    "dense",         Leaning { delay: 1.0, claim: 1.5 }),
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
        entry.map_or(Self { delay: 1.0, claim: 1.0 }, |entry| entry.2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_leaning_names_a_row() {
        LEANINGS.iter().for_each(|(_, name, _)| assert!(Row::named(name).is_some(), "{name}"));
    }
}

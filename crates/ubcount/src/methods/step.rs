//! What a method reports after each slice of work: its result, its bounds, and how near its end seems.

use ubcount_dnnf::Dnnf;
use ubcount_formula::Draws;
use ubcount_numbers::{Ball, Count, Interval, Real};

use crate::tuning::{self, priority};
use crate::{Guarantee, Technique};

/// What a method makes where the question is no count. There is some model.
pub(crate) enum Artifact {
    Sum(Ball),
    Circuit(Dnnf),
    /// By variable, the weights of the models in which it is false and true, up to a factor for each pair. Only
    /// those of the projected variables are read.
    Marginals(Vec<[Real; 2]>),
    Draws(Box<dyn Draws>),
}

pub(crate) enum Step {
    Unfinished,
    Counted(Count, Guarantee, Technique),
    Made(Artifact, Technique),
    GaveUp,
}

impl Step {
    pub(super) fn no_model(technique: Technique) -> Self {
        Self::Counted(Count::ZERO, Guarantee::Exact, technique)
    }

    pub(crate) fn of(count: Option<Count>, guarantee: Guarantee, technique: Technique) -> Self {
        count.map_or(Self::Unfinished, |count| Self::Counted(count, guarantee, technique))
    }
}

#[derive(Default)]
pub(crate) struct Known {
    pub(crate) lower: Count,
    pub(crate) upper: Option<Count>,
    /// A guess without a guarantee.
    pub(crate) estimate: Option<Real>,
}

impl From<Interval> for Known {
    fn from(interval: Interval) -> Self {
        Self {
            lower: interval.lower().clone(),
            upper: Some(interval.upper().clone()),
            estimate: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    /// About how much work is left, if the method can tell.
    pub(crate) left: Option<u64>,
    /// Its share of a turn, whatever is left: one of `tuning::priority`.
    pub(crate) priority: f64,
    /// For a sampler: the logarithm of the weight of the set that it draws from, and whether that is
    /// shrinking. Only the best keeps its whole priority.
    pub(crate) proposal: Option<(f64, bool)>,
    /// Whether it is an exact search. Those foresee alike, so only the nearest is fully believed.
    pub(crate) is_search: bool,
    /// Whether it will end after about `left`, and does not merely expect to.
    pub(crate) is_sure: bool,
    /// Whether it goes on in subtasks.
    pub(crate) is_split: bool,
    /// Whether those get nearly all the work while their end is the nearest.
    pub(crate) is_favoured: bool,
    /// The logarithms of the least and the greatest count on which it could end in reasonable time.
    pub(crate) reach: [f64; 2],
}

impl Forecast {
    pub(crate) const fn unknown(priority: f64) -> Self {
        Self {
            left: None,
            priority,
            proposal: None,
            is_search: false,
            is_sure: false,
            is_split: false,
            is_favoured: false,
            reach: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// For work whose first part brings most of what there is to gain, once it has had `spent`.
    pub(crate) fn fading(priority: f64, spent: u64) -> Self {
        Self::unknown(priority / if spent > tuning::FADING_WORK { 4.0 } else { 1.0 })
    }

    /// This forecast, for a count that lies within `bounds`.
    pub(crate) fn given(self, bounds: &Interval) -> Self {
        let [lower, upper] =
            [bounds.lower(), bounds.upper()].map(|count| count.log2().unwrap_or(0.0));
        let is_hopeless = upper < self.reach[0] || lower > self.reach[1];
        if is_hopeless { Self::unknown(priority::LEAST) } else { self }
    }

    /// For a method that deserves little if its end is far, and a plain share until it can tell.
    pub(super) fn by_work(left: Option<u64>) -> Self {
        use priority::{LEAST, PLAIN};
        Self { left, ..Self::unknown(if left.is_some() { LEAST } else { PLAIN }) }
    }
}

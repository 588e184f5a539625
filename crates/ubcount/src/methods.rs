//! The counting methods, one a file, behind one trait. `plan/roster.rs` says when each runs.

pub(crate) mod algorithm_2;
pub(crate) mod cover;
pub(crate) mod exact;
pub(crate) mod population;
pub(crate) mod preimages;
pub(crate) mod sampling;
pub(crate) mod stratified;

use ubcount_dnnf::Dnnf;
use ubcount_formula::{Budget, Draws};
use ubcount_numbers::{Ball, Count, Interval, Real};

use crate::pieces::Division;
use crate::problem::Setup;
use crate::{Guarantee, SupportSummary, Technique};

/// A method at work on one problem.
///
/// What it answers must not depend on how its work is sliced. Except with the chance δ that it was
/// given, its answer keeps its guarantee and all bounds that it ever reports hold.
pub(crate) trait Resumable: Send {
    /// Works until the budget or the method ends. It may overdraw for a step that cannot pause.
    fn advance(&mut self, budget: &mut Budget) -> Step;

    /// What is known so far.
    fn bounds(&self) -> Known;

    /// How near the end seems, after `spent` work.
    fn forecast(&self, spent: u64) -> Forecast;

    /// For a random method, once it has counted or is otherwise ready: its source of samples.
    fn into_draws(self: Box<Self>, _count: &Count) -> Option<Box<dyn Draws>> {
        None
    }

    /// For a random method: whether it knows enough of its work to [`divide`](Self::divide) it.
    fn is_ready_for_pieces(&self) -> bool {
        false
    }

    /// For a random method: its pieces, which are the same however far it has come.
    fn divide(self: Box<Self>, _: &mut Budget) -> Option<Division> {
        None
    }

    /// Says whether it has the largest share of the race. That depends on when it is asked, so it may only
    /// bear on what is done ahead.
    fn set_leading(&mut self, _: bool) {}

    /// For hashing: the rounds that are finished, and all of them.
    fn rounds(&self) -> Option<(usize, usize)> {
        None
    }
}

/// A method that is ready to run, and the variables that it counts over.
pub(crate) type Started = (Box<dyn Resumable>, SupportSummary);

pub(crate) type Start = fn(&Setup<'_>, &mut Budget) -> Option<Started>;

/// What a method makes where the goal is no count. There is some model.
pub(crate) enum Product {
    Sum(Ball),
    Circuit(Dnnf),
    Draws(Box<dyn Draws>),
}

pub(crate) enum Step {
    Unfinished,
    Counted(Count, Guarantee, Technique),
    Made(Product, Technique),
    GaveUp,
}

impl Step {
    fn no_model(technique: Technique) -> Self {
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
    /// Its claim on a turn, whatever is left: one of `tuning::claim`.
    pub(crate) claim: f64,
    /// For a sampler: the logarithm of the weight of the set that it draws from, and whether that is
    /// shrinking. Only the best keeps its whole claim.
    pub(crate) proposal: Option<(f64, bool)>,
    /// Whether it is an exact search. Those foresee alike, so only the nearest is fully believed.
    pub(crate) is_search: bool,
    /// Whether it will end after about `left`, and does not merely expect to.
    pub(crate) is_sure: bool,
    /// Whether it goes on in pieces.
    pub(crate) is_divided: bool,
    /// The logarithms of the least and the greatest count on which it could end in reasonable time.
    pub(crate) reach: [f64; 2],
}

impl Forecast {
    pub(crate) const fn blind(claim: f64) -> Self {
        Self {
            left: None,
            claim,
            proposal: None,
            is_search: false,
            is_sure: false,
            is_divided: false,
            reach: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// For work whose first part brings most of what there is to gain, once it has had `spent`.
    pub(crate) fn fading(claim: f64, spent: u64) -> Self {
        Self::blind(claim / if spent > crate::tuning::FADING_WORK { 4.0 } else { 1.0 })
    }

    /// This forecast, for a count that lies within `bounds`.
    pub(crate) fn given(self, bounds: &Interval) -> Self {
        let [lower, upper] =
            [bounds.lower(), bounds.upper()].map(|count| count.log2().unwrap_or(0.0));
        let is_hopeless = upper < self.reach[0] || lower > self.reach[1];
        if is_hopeless { Self::blind(crate::tuning::claim::LEAST) } else { self }
    }

    /// For a method that deserves little if its end is far, and a plain share until it can tell.
    fn by_work(left: Option<u64>) -> Self {
        use crate::tuning::claim::{LEAST, PLAIN};
        Self { left, ..Self::blind(if left.is_some() { LEAST } else { PLAIN }) }
    }
}

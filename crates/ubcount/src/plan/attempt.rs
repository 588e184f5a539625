//! One way of counting a part, which works in turns.

use ubcount_approxmc::Hashing;
use ubcount_exact::{Structure, Sweep};
use ubcount_formula::{Budget, Count, Interval};
use ubcount_sample::Sampler;

use super::finding::Finding;
use super::recipes::{Context, Recipe};
use super::tuning::{self, weight};
use crate::{Guarantee, SupportSummary, Technique};

pub(super) enum Job {
    /// A step that cannot pause, and gives further attempts.
    Prepare(Recipe),
    Sweep(Box<Sweep>),
    Structure(Box<Structure>),
    /// Listing the models, with no XOR.
    Enumeration(Box<Hashing>),
    Hashing(Box<Hashing>),
    Sampling(Box<Sampler>),
    Preimages(Box<Sampler>),
}

pub(super) struct Attempt {
    pub(super) job: Job,
    pub(super) support: SupportSummary,
    /// Whether the job counts over an upper bound support, and so may count too much.
    pub(super) overcounts: bool,
    /// The work granted and not yet used; negative after an overdraft or before a delayed start.
    pub(super) credit: i64,
    pub(super) spent: u64,
}

pub(super) enum Step {
    Unfinished,
    Found(Finding),
    /// The attempt is over, and these take its place.
    Replaced(Vec<Attempt>),
}

impl Attempt {
    pub(super) fn new(job: Job, support: SupportSummary) -> Self {
        Self { job, support, overcounts: false, credit: 0, spent: 0 }
    }

    /// Uses up the credit. `limits` gives the cancel flags. Returns the work done too.
    pub(super) fn advance(&mut self, context: &Context, limits: &Budget) -> (Step, u64) {
        let Ok(credit @ 1..) = u64::try_from(self.credit) else { return (Step::Unfinished, 0) };
        if limits.is_cancelled() {
            return (Step::Unfinished, 0);
        }
        let can_pause = !matches!(self.job, Job::Prepare(_));
        let budget = &mut if can_pause { limits.slice(credit) } else { limits.overdraft() };
        let step = self.step(context, budget);
        self.credit = self.credit.saturating_sub_unsigned(budget.spent());
        self.spent += budget.spent();
        (step, budget.spent())
    }

    fn step(&mut self, context: &Context, budget: &mut Budget) -> Step {
        use Guarantee::{Approximate, Exact, UpperBound};
        let (count, guarantee, technique) = match &mut self.job {
            Job::Prepare(recipe) => return Step::Replaced(recipe.prepare(context, budget)),
            Job::Sweep(sweep) if sweep.is_abandoned() => return Step::Replaced(Vec::new()),
            Job::Sweep(sweep) => (sweep.advance(budget), Exact, Technique::Sweep),
            Job::Structure(search) if search.is_out_of_memory() => {
                return Step::Replaced(Vec::new());
            }
            Job::Structure(search) => (search.advance(budget), Exact, Technique::Structure),
            Job::Enumeration(hashing) => match hashing.enumerate(tuning::MOST_ENUMERATED, budget) {
                None if !budget.is_exhausted() => return Step::Replaced(Vec::new()),
                count => (count, Exact, Technique::Enumeration),
            },
            Job::Hashing(hashing) => match (hashing.advance(budget), hashing.is_exact()) {
                (count, true) => (count, Exact, Technique::Enumeration),
                (count, false) => (count, Approximate, Technique::Hashing),
            },
            Job::Sampling(sampler) => (sampler.advance(budget), Approximate, Technique::Sampling),
            Job::Preimages(sampler) => {
                let count = sampler.advance(budget);
                let guarantee = if sampler.is_two_sided() { Approximate } else { UpperBound };
                (count, guarantee, Technique::CanonicalPreimages)
            }
        };
        let Some(count) = count else { return Step::Unfinished };
        let guarantee = if self.overcounts && !count.is_zero() { UpperBound } else { guarantee };
        Step::Found(Finding::new(guarantee, count, self.support, technique))
    }

    /// A lower and an upper bound on the part's count, where the attempt knows one.
    pub(super) fn bounds(&self) -> (Count, Option<Count>) {
        let ends = |interval: Interval| (interval.lower().clone(), Some(interval.upper().clone()));
        let (lower, upper) = match &self.job {
            Job::Prepare(_) => (Count::ZERO, None),
            Job::Sweep(sweep) => (sweep.lower_bound(), None),
            Job::Structure(search) => ends(search.bounds()),
            Job::Enumeration(hashing) | Job::Hashing(hashing) => ends(hashing.bounds()),
            Job::Sampling(sampler) | Job::Preimages(sampler) => ends(sampler.bounds()),
        };
        (if self.overcounts { lower.min(Count::ONE) } else { lower }, upper)
    }

    /// About how much work is left, if the attempt can foresee its end.
    pub(super) fn forecast(&self) -> Option<u64> {
        match &self.job {
            Job::Sweep(sweep) => Some(sweep.estimated_work()),
            Job::Hashing(hashing) if !self.overcounts => hashing.estimated_work(),
            Job::Sampling(sampler) | Job::Preimages(sampler) => sampler.estimated_work(),
            _ => None,
        }
    }

    /// The attempt's claim on the next turn, when the part has had `part_spent` in all.
    pub(super) fn weight(&self, part_spent: u64) -> f64 {
        if let Some(left) = self.forecast() {
            let nearness = part_spent as f64 / left.max(1) as f64;
            // Hashing forecasts too much, because it counts its search for the level too.
            let least =
                if matches!(self.job, Job::Hashing(_)) { weight::LIKELY } else { weight::LEAST };
            return (weight::FORESEEN * nearness).clamp(least, weight::MOST);
        }
        match &self.job {
            Job::Structure(search) => match search.width() {
                Some(width) if width <= tuning::NARROW_WIDTH => weight::LIKELY,
                Some(width) if width > tuning::HOPELESS_WIDTH => weight::UNLIKELY,
                _ => weight::PLAIN,
            },
            Job::Enumeration(_) => weight::LEAST,
            Job::Hashing(_) if self.overcounts => weight::UNLIKELY,
            Job::Hashing(_) => weight::LIKELY,
            _ => weight::PLAIN,
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self.job {
            Job::Prepare(_) => "prepare",
            Job::Sweep(_) => "sweep",
            Job::Structure(_) => "structure",
            Job::Enumeration(_) => "enumeration",
            Job::Hashing(_) => "hashing",
            Job::Sampling(_) => "sampling",
            Job::Preimages(_) => "preimages",
        }
    }
}

//! The methods of `ubcount-exact`, each with its claim on a turn.

use ubcount_exact::{BreadthFirst, Choices, Dense, Structure, Sweep};
use ubcount_formula::Budget;
use ubcount_numbers::Algebra;

use super::{Job, Starter, TrackRecord};
use crate::methods::{Forecast, Started};
use crate::problem::Setup;
use crate::settings::Goal;
use crate::tuning::{self, claim};
use crate::{SupportChoice, SupportSummary, Technique};

/// Simulating every allowed input of a circuit.
pub(crate) struct AllInputs;

impl Starter for AllInputs {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let (formula, circuit) = (job.formula, setup.problem.circuit()?);
        let plan = |budget: &mut Budget| Sweep::<N>::plan(formula, &job.leaves, circuit, budget);
        let sweep = budget.limited(tuning::EXHAUSTIVE_PLAN.of(formula), plan)?;
        let inputs = SupportSummary::of(SupportChoice::Ubs, &setup.problem.inputs()?);
        // Behind a guess, the inputs of the completed formula need not be a support.
        let support = if circuit.has_guesses() { setup.problem.support } else { inputs };
        let judge = |sweep: &Sweep<N>, _: &_| Some(Forecast::by_work(Some(sweep.estimated_work())));
        Some((
            job.racing(sweep.memory_limit(setup.cache_bytes()), Technique::Sweep, judge),
            support,
        ))
    }
}

/// Component caching with clause learning, along a tree decomposition.
pub(crate) struct Learning;

impl Starter for Learning {
    fn start<N: Algebra>(setup: &Setup<'_>, job: Job<'_, N>, _: &mut Budget) -> Option<Started> {
        let search = Structure::<N>::in_algebra(job.formula, &job.leaves)
            .deciding_leaves(setup.goal == Goal::Compile);
        let judge = |search: &Structure<N>, record: &TrackRecord| {
            let claim = search.width().map_or(claim::LIKELY, claim::by_width);
            // Its branches are less even than it takes them for.
            let left = record.left.map(|left| left.saturating_mul(2));
            Some(Forecast { left, is_search: true, ..Forecast::blind(claim) })
        };
        let search = search.memory_limit(setup.cache_bytes());
        Some((job.racing(search, Technique::Structure, judge), setup.problem.support))
    }
}

/// Search on bit sets. It branches where the clauses are tightest, or `BY_ORDER`: along a tree
/// decomposition if that has bags of a small share of the variables, and else in another fixed order.
pub(crate) struct LookAhead<const BY_ORDER: bool>;

impl<const BY_ORDER: bool> Starter for LookAhead<BY_ORDER> {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let formula = job.formula;
        let mut search = Dense::<N>::new(formula, &job.leaves, setup.cache_bytes(), budget)?;
        let widest = formula.var_count() / tuning::VARS_PER_WIDTH;
        let follow = |budget: &mut Budget| search.follow_order(widest, budget);
        let work = tuning::DENSE_DECOMPOSITION.of(formula);
        let width = BY_ORDER.then(|| budget.limited(work, follow)).flatten();
        // Such an order is good for nothing but the cache.
        let needs_repeats = BY_ORDER && width.is_none();
        let judge = move |search: &Dense<N>, record: &TrackRecord| {
            let is_young = record.work < tuning::TRIAL_WORK;
            let claim = match width.map(|width| claim::by_width(width / 2).min(claim::LIKELY)) {
                Some(claim) if is_young => claim,
                Some(claim) => claim / claim::RIVAL_DIVISOR,
                None if is_young || needs_repeats => claim::LIKELY,
                None => claim::LEAST,
            };
            let has_failed =
                needs_repeats && record.work > tuning::ORDER_TRIAL && !search.is_repetitive();
            (!has_failed).then_some(Forecast {
                left: record.left,
                is_search: true,
                ..Forecast::blind(claim)
            })
        };
        Some((job.racing(search, Technique::DenseSearch, judge), setup.problem.support))
    }
}

pub(crate) struct Merging;

impl Starter for Merging {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let search = BreadthFirst::<N>::new(job.formula, &job.leaves, setup.cache_bytes(), budget)?;
        let judge = |search: &BreadthFirst<N>, record: &TrackRecord| {
            Some(Forecast::blind(match search.is_merging() {
                true if record.work < tuning::TRIAL_WORK => claim::LIKELY,
                false if record.work > tuning::ORDER_TRIAL => claim::LEAST,
                _ => claim::UNLIKELY,
            }))
        };
        Some((job.racing(search, Technique::FrontierSearch, judge), setup.problem.support))
    }
}

pub(crate) struct OverChoices;

impl Starter for OverChoices {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let formula = job.formula;
        let search = Choices::<N>::new(formula, &job.leaves, setup.cache_bytes(), budget)?;
        let lists = formula.projection().len() < formula.var_count() && !formula.is_weighted();
        let most_bits = if lists { tuning::MOST_PATTERN_BITS } else { f64::INFINITY };
        let reach = [0.0, most_bits + formula.multiplier().log2().unwrap_or(0.0)];
        let judge = move |_: &Choices<N>, record: &TrackRecord| {
            Some(Forecast {
                left: record.left,
                is_search: true,
                reach,
                ..Forecast::blind(claim::LIKELY)
            })
        };
        Some((job.racing(search, Technique::ChoiceSearch, judge), setup.problem.support))
    }
}

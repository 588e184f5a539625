//! Variable elimination over dense tables. Doubles go first, since they cost a small fraction of whole
//! numbers, and whole numbers follow where they are cheap.

use ubcount_formula::{Budget, ExactMethod, Leaves};
use ubcount_numbers::{Algebra, Count, Models, Real};
use ubcount_tables::Tables;

use super::{Job, Starter, counted, start_on};
use crate::form::Setup;
use crate::methods::step::{Forecast, Known, Step};
use crate::methods::{Resumable, Started};
use crate::tuning::{self, priority};
use crate::{Guarantee, Technique};

/// Below this, doubles are exact: every entry that bears on the count is a whole number up to the
/// count, times a power of two.
const EXACT_DOUBLES: f64 = (1u64 << 52) as f64;

struct Eliminating {
    /// One of the two is at work.
    rounded: Option<Tables<Real>>,
    exact: Option<Tables<Count>>,
    whole_weights: Leaves<Count>,
    /// The most work that whole numbers are worth.
    exact_work: f64,
    /// While it has no order.
    first_priority: f64,
    /// A rounded count that is the answer.
    result: Option<Models<Real>>,
}

pub(crate) fn start(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (formula, bytes) = (&setup.form.widened(), setup.cache_bytes());
    budget.spend(2 * formula.size() as u64);
    if !setup.question.is_count() {
        return start_on::<InAnyAlgebra>(setup, formula, budget);
    }
    let (rounds, is_weighted) = (setup.settings.allows_rounding(), formula.is_weighted());
    let method = Eliminating {
        rounded: rounds.then(|| Tables::new(formula, &Leaves::of(formula), bytes)),
        exact: (!rounds).then(|| Tables::new(formula, &Leaves::of(formula), bytes)),
        whole_weights: Leaves::of(formula),
        exact_work: if setup.rounds { 0.0 } else { tuning::EXACT_TABLES[usize::from(is_weighted)] },
        first_priority: first_priority(setup),
        result: None,
    };
    Some((Box::new(method), setup.form.support))
}

impl Resumable for Eliminating {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        if let Some(tables) = &mut self.rounded {
            let Some(models) = tables.run(budget) else { return unfinished(tables) };
            let value = models.0.unwrap_or(Real::ZERO);
            if value < Real::new(EXACT_DOUBLES) {
                return Step::Counted(value.round(), Guarantee::Exact, Technique::Tables);
            } else if tables.exact_work().is_none_or(|work| work > self.exact_work) {
                return counted(self.result.insert(models), Technique::Tables);
            }
            self.exact =
                self.rounded.take().map(|tables| tables.exactly(self.whole_weights.clone()));
        }
        let Some(tables) = &mut self.exact else { return Step::GaveUp };
        let finished = |models: Models<Count>| counted(&models, Technique::Tables);
        tables.run(budget).map_or_else(|| unfinished(tables), finished)
    }

    fn bounds(&self) -> Known {
        if let Some(bounds) = self.result.as_ref().and_then(Models::bounds) {
            return bounds.into();
        }
        let rounded = self.rounded.as_ref().map(ExactMethod::proven);
        let proven = rounded.or(self.exact.as_ref().map(ExactMethod::proven));
        Known { lower: proven.unwrap_or_default().0, ..Known::default() }
    }

    fn forecast(&self, _: u64) -> Forecast {
        let rounded = self.rounded.as_ref().and_then(ExactMethod::work_left);
        forecast(
            rounded.or(self.exact.as_ref().and_then(ExactMethod::work_left)),
            self.first_priority,
        )
    }
}

fn first_priority(setup: &Setup<'_>) -> f64 {
    if setup.form.formula.is_weighted() { priority::CLOSING_IN } else { priority::PLAIN }
}

fn forecast(left: Option<f64>, first_priority: f64) -> Forecast {
    let sure = |left| Forecast { is_sure: true, ..Forecast::by_work(Some(left as u64)) };
    left.map_or(Forecast::unknown(first_priority), sure)
}

struct InAnyAlgebra;

impl Starter for InAnyAlgebra {
    fn start<N: Algebra>(setup: &Setup<'_>, job: Job<'_, N>, _: &mut Budget) -> Option<Started> {
        let tables = Tables::new(job.formula, &job.leaves, setup.cache_bytes());
        let priority = first_priority(setup);
        let judge = move |tables: &Tables<N>, _: &_| Some(forecast(tables.work_left(), priority));
        Some((job.into_method(tables, Technique::Tables, judge), setup.form.support))
    }
}

fn unfinished<N: Algebra>(tables: &Tables<N>) -> Step {
    if tables.has_given_up() { Step::GaveUp } else { Step::Unfinished }
}

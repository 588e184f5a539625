//! Variable elimination over tables. For a count doubles go first, since they cost a small fraction of
//! whole numbers, and whole numbers follow where they are cheap. Marginals and samples take doubles.

use std::marker::PhantomData;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Assignment, Budget, Draws, ExactMethod, Leaves};
use ubcount_numbers::{Algebra, Count, Models, Real};
use ubcount_sample::pick;
use ubcount_tables::{Posterior, Purpose, Tables};

use super::{Starter, Summation, counted, start_on};
use crate::form::Setup;
use crate::methods::networks::Domains;
use crate::methods::step::{Artifact, Forecast, Known, Step};
use crate::methods::{Resumable, Started};
use crate::settings::Question;
use crate::tuning::{self, priority};
use crate::{Guarantee, Technique};

/// See [`Tables::is_exact_when_small`].
const EXACT_DOUBLES: f64 = (1u64 << 52) as f64;

struct Eliminating {
    /// One of the two is at work.
    rounded: Option<Tables<Real>>,
    exact: Option<Tables<Count>>,
    purpose: Purpose,
    whole_weights: Leaves<Count>,
    /// The most work that whole numbers are worth.
    exact_work: f64,
    /// While it cannot tell its work.
    first_priority: f64,
    /// A rounded count that is the answer.
    result: Option<Models<Real>>,
}

pub(crate) fn start<D: Domains>(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let formula = &D::suits(setup.form).then(|| setup.form.widened())?;
    let (purpose, bytes) = match setup.question {
        Question::Count | Question::Bound | Question::Cube(_) => (Purpose::Count, 1),
        Question::Marginals(_) => (Purpose::Marginals, tuning::TRACE_FACTOR),
        Question::Samples(_) => (Purpose::Draws, tuning::TRACE_FACTOR),
        _ => return start_on::<InAnyAlgebra<D>>(setup, formula, budget),
    };
    let (network, bytes) = (D::network(formula, budget)?, bytes * setup.cache_bytes());
    let rounds = setup.settings.allows_rounding();
    let may_be_small =
        !formula.is_weighted() && setup.form.formula.projection().len() <= tuning::SHORT_PROJECTION;
    let (rounded, exact) = if rounds || may_be_small || purpose != Purpose::Count {
        (Some(Tables::new(network, &Leaves::of(formula), bytes).purpose(purpose)), None)
    } else {
        (None, Some(Tables::new(network, &Leaves::of(formula), bytes)))
    };
    let exact_work = if rounds {
        tuning::EXACT_TABLES[usize::from(formula.is_weighted())]
    } else {
        f64::INFINITY
    };
    let method = Eliminating {
        rounded,
        exact,
        purpose,
        whole_weights: Leaves::of(formula),
        exact_work: if setup.uses_floats { 0.0 } else { exact_work },
        first_priority: first_priority(setup),
        result: None,
    };
    Some((Box::new(method), setup.form.support))
}

impl Resumable for Eliminating {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        if let Some(tables) = &mut self.rounded {
            let Some(models) = tables.run(budget) else { return unfinished(tables) };
            let Some(value) = models.0.filter(|value| !value.is_zero()) else {
                return Step::no_model(Technique::Tables);
            };
            if self.purpose != Purpose::Count {
                let product = |posterior: Posterior| match self.purpose {
                    Purpose::Marginals => Artifact::Marginals(posterior.marginals().to_vec()),
                    _ => Artifact::Draws(Box::new(Backward(posterior))),
                };
                let made = |product| Step::Made(product, Technique::Tables);
                return tables.take_posterior().map(product).map_or(Step::GaveUp, made);
            } else if value < Real::new(EXACT_DOUBLES) && tables.is_exact_when_small() {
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

    fn forecast(&self, spent: u64) -> Forecast {
        let rounded = self.rounded.as_ref().and_then(ExactMethod::work_left);
        let left = rounded.or(self.exact.as_ref().and_then(ExactMethod::work_left));
        forecast(left, Forecast::fading(self.first_priority, spent).priority)
    }
}

fn first_priority(setup: &Setup<'_>) -> f64 {
    if setup.form.formula.is_weighted() { priority::CLOSING_IN } else { priority::PLAIN }
}

fn forecast(left: Option<f64>, first_priority: f64) -> Forecast {
    let sure = |left| Forecast { is_sure: true, ..Forecast::by_work(Some(left as u64)) };
    left.map_or(Forecast::unknown(first_priority), sure)
}

struct InAnyAlgebra<D>(PhantomData<D>);

impl<D: Domains> Starter for InAnyAlgebra<D> {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        summation: Summation<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let network = D::network(summation.formula, budget)?;
        let tables = Tables::new(network, &summation.leaves, setup.cache_bytes());
        let priority = first_priority(setup);
        let judge = move |tables: &Tables<N>, _: &_| Some(forecast(tables.work_left(), priority));
        Some((summation.into_method(tables, Technique::Tables, judge), setup.form.support))
    }
}

fn unfinished<N: Algebra>(tables: &Tables<N>) -> Step {
    if tables.has_given_up() { Step::GaveUp } else { Step::Unfinished }
}

/// Samples that go back through the buckets.
#[derive(Clone)]
struct Backward(Posterior);

impl Draws for Backward {
    fn draw(&mut self, seed: u64, count: usize, _: &mut Budget) -> Option<Vec<Assignment>> {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        (0..count).map(|_| self.0.draw(|odds| pick(odds, rng))).collect()
    }

    fn fork(&self) -> Box<dyn Draws> {
        Box::new(self.clone())
    }

    fn work(&self, count: usize) -> f64 {
        count as f64 * self.0.draw_work()
    }
}

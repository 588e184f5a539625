//! The methods that count exactly, or do so but for rounding. In other algebras they sum signed weights,
//! or leave a circuit.

pub(crate) mod diagram;
pub(crate) mod enumeration;
pub(crate) mod searches;
pub(crate) mod sums;
pub(crate) mod tables;
mod track_record;

use ubcount_dnnf::Recorder;
use ubcount_exact::ExactMethod;
use ubcount_formula::{Budget, Formula, Leaves};
use ubcount_numbers::{Algebra, Ball, Count, Models, Real, ShortBall};

use self::track_record::TrackRecord;
use super::step::{Artifact, Forecast, Known, Step};
use super::{Resumable, Started};
use crate::form::Setup;
use crate::settings::Question;
use crate::{Guarantee, Technique, tuning};

/// A way to start an exact method in any algebra.
pub(crate) trait Starter {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        summation: Summation<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started>;
}

/// What a method is to sum, and what is made of the result.
pub(crate) struct Summation<'a, N> {
    formula: &'a Formula,
    leaves: Leaves<N>,
    recorder: Option<Recorder>,
    finish: Box<Finish<N>>,
}

type Finish<N> = dyn Fn(&Models<N>, Technique) -> Step + Send;

pub(crate) fn start<S: Starter>(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    start_on::<S>(setup, &setup.form.formula, budget)
}

/// Chooses the algebra. Only counts by tables choose their own, since they try doubles first. `formula` has the
/// projected models of the form.
fn start_on<S: Starter>(
    setup: &Setup<'_>,
    formula: &Formula,
    budget: &mut Budget,
) -> Option<Started> {
    let signed = &setup.settings.signed;
    match setup.question {
        Question::Count | Question::Bound | Question::Cube(_) if setup.uses_floats => {
            S::start(setup, counting::<Real>(formula), budget)
        }
        Question::Count | Question::Bound | Question::Cube(_) => {
            S::start(setup, counting::<Count>(formula), budget)
        }
        Question::Sum(Ball::SHORT) => {
            S::start(setup, summing(formula, signed.map(|leaf| ShortBall::from(leaf))), budget)
        }
        Question::Sum(precision) => {
            S::start(setup, summing(formula, signed.map(|leaf| leaf.rounded(precision))), budget)
        }
        Question::Samples(_) | Question::Marginals(_) | Question::Compile => {
            let is_whole = !matches!(setup.question, Question::Samples(_));
            let vars = setup.form.traced(is_whole);
            let formula = &mut formula.clone();
            vars.iter().for_each(|var| formula.set_whole_weights(var, [Count::ONE; 2]));
            let recorder =
                Recorder::new(vars.iter().collect(), tuning::TRACE_FACTOR * setup.cache_bytes());
            let (leaves, own) = (recorder.leaves(), recorder.clone());
            let finish = Box::new(move |models: &_, technique| match own.circuit(models) {
                Some(circuit) if circuit.is_empty() => Step::no_model(technique),
                Some(circuit) => Step::Made(Artifact::Circuit(circuit), technique),
                None => Step::GaveUp,
            });
            S::start(setup, Summation { formula, leaves, recorder: Some(recorder), finish }, budget)
        }
    }
}

fn counting<N: Algebra>(formula: &Formula) -> Summation<'_, N> {
    Summation { formula, leaves: Leaves::of(formula), recorder: None, finish: Box::new(counted) }
}

fn summing<N: Algebra + Into<Ball>>(formula: &Formula, leaves: Leaves<N>) -> Summation<'_, N> {
    let finish = Box::new(|models: &Models<N>, technique| match models.0.clone() {
        Some(sum) => Step::Made(Artifact::Sum(sum.into()), technique),
        None => Step::no_model(technique),
    });
    Summation { formula, leaves, recorder: None, finish }
}

fn counted<N: Algebra>(models: &Models<N>, technique: Technique) -> Step {
    let guarantee = if N::IS_EXACT { Guarantee::Exact } else { Guarantee::Approximate };
    models.to_count().map_or(Step::GaveUp, |count| Step::Counted(count, guarantee, technique))
}

/// An exact method in the portfolio.
struct ExactRun<N, M, F> {
    method: M,
    technique: Technique,
    /// Its forecast after some work, or `None` if it is not worth going on with.
    judge: F,
    record: TrackRecord,
    recorder: Option<Recorder>,
    finish: Box<Finish<N>>,
    result: Option<Models<N>>,
}

impl<N: Algebra> Summation<'_, N> {
    fn into_method<M, F>(self, method: M, technique: Technique, judge: F) -> Box<dyn Resumable>
    where
        M: ExactMethod<N> + 'static,
        F: Fn(&M, &TrackRecord) -> Option<Forecast> + Send + 'static,
    {
        let (Self { recorder, finish, .. }, record) = (self, TrackRecord::default());
        Box::new(ExactRun { method, technique, judge, record, recorder, finish, result: None })
    }
}

impl<N, M, F> Resumable for ExactRun<N, M, F>
where
    N: Algebra,
    M: ExactMethod<N>,
    F: Fn(&M, &TrackRecord) -> Option<Forecast> + Send,
{
    fn advance(&mut self, budget: &mut Budget) -> Step {
        let load = || self.recorder.as_ref().map_or((0, 1), Recorder::load);
        let (before, (recorded, _)) = (budget.spent(), load());
        self.result = self.method.run(budget);
        self.record.record(budget.spent() - before, self.method.work_left());
        budget.spend(tuning::TRACE_WORK * (load().0 - recorded) as u64);
        let is_trace_full = load().1 == 0;
        let is_hopeless = || {
            self.method.has_given_up()
                || is_trace_full
                || (self.judge)(&self.method, &self.record).is_none()
        };
        match &self.result {
            Some(models) => (self.finish)(models, self.technique),
            None if is_hopeless() => Step::GaveUp,
            None => Step::Unfinished,
        }
    }

    fn bounds(&self) -> Known {
        self.result.as_ref().and_then(Models::bounds).map(Known::from).unwrap_or_else(|| {
            let (lower, upper) = self.method.proven();
            Known { lower, upper, estimate: None }
        })
    }

    fn forecast(&self, _: u64) -> Forecast {
        (self.judge)(&self.method, &self.record).unwrap_or(Forecast::by_work(None))
    }
}

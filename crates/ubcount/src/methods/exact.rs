//! The methods that count exactly, or do so but for rounding.

pub(crate) mod diagram;
pub(crate) mod enumeration;
pub(crate) mod searches;
pub(crate) mod tables;
mod track_record;

use ubcount_exact::ExactMethod;
use ubcount_formula::{Algebra, Budget, Count, Models, Real};

use self::track_record::TrackRecord;
use super::{Forecast, Known, Resumable, Started, Step};
use crate::problem::Setup;
use crate::{Guarantee, Technique};

/// A way to start an exact method in any algebra.
pub(crate) trait Starter {
    fn start<N: Algebra>(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started>;
}

/// The one place where the algebra is chosen.
pub(crate) fn start<S: Starter>(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    if setup.rounds { S::start::<Real>(setup, budget) } else { S::start::<Count>(setup, budget) }
}

fn counted<N: Algebra>(models: &Models<N>, technique: Technique) -> Step {
    let guarantee = if N::IS_EXACT { Guarantee::Exact } else { Guarantee::Approximate };
    models.to_count().map_or(Step::GaveUp, |count| Step::Counted(count, guarantee, technique))
}

/// An exact method in the race.
struct Racing<N, M, F> {
    method: M,
    technique: Technique,
    /// Its forecast after some work, or `None` if it is not worth going on with.
    judge: F,
    record: TrackRecord,
    result: Option<Models<N>>,
}

fn racing<N, M, F>(method: M, technique: Technique, judge: F) -> Box<dyn Resumable>
where
    N: Algebra,
    M: ExactMethod<N> + 'static,
    F: Fn(&M, &TrackRecord) -> Option<Forecast> + Send + 'static,
{
    Box::new(Racing { method, technique, judge, record: TrackRecord::default(), result: None })
}

impl<N, M, F> Resumable for Racing<N, M, F>
where
    N: Algebra,
    M: ExactMethod<N>,
    F: Fn(&M, &TrackRecord) -> Option<Forecast> + Send,
{
    fn advance(&mut self, budget: &mut Budget) -> Step {
        let before = budget.spent();
        self.result = self.method.run(budget);
        self.record.record(budget.spent() - before, self.method.work_left());
        let is_hopeless =
            || self.method.has_given_up() || (self.judge)(&self.method, &self.record).is_none();
        match &self.result {
            Some(models) => counted(models, self.technique),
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

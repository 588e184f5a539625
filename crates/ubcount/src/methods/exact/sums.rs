//! The table of sums, for a part that is one linear constraint.

use ubcount_exact::{ExactMethod, Sums};
use ubcount_formula::Budget;
use ubcount_numbers::{Algebra, Models};

use super::{Starter, Summation};
use crate::form::Setup;
use crate::methods::Started;
use crate::methods::step::Forecast;
use crate::{Technique, tuning};

pub(crate) struct Summing;

impl Starter for Summing {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        summation: Summation<'_, N>,
        _: &mut Budget,
    ) -> Option<Started> {
        let sums = Sums::new(summation.formula, &summation.leaves, setup.cache_bytes())?;
        let is_cheap = sums.work_left() <= Some(tuning::UNPAUSED_SUMS);
        let method = Run { sums, pauses: !(is_cheap && N::IS_EXACT && setup.question.is_count()) };
        let judge = |run: &Run<N>, _: &_| {
            Some(Forecast { is_sure: true, ..Forecast::by_work(Some(run.work_left()? as u64)) })
        };
        Some((summation.into_method(method, Technique::Sums, judge), setup.form.support))
    }
}

/// A sampler would have its estimate first, so an exact count that is cheap does not pause for one.
struct Run<N> {
    sums: Sums<N>,
    pauses: bool,
}

impl<N: Algebra> ExactMethod<N> for Run<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        let own = &mut if self.pauses { budget.slice(u64::MAX) } else { budget.overdraft() };
        let models = self.sums.run(own);
        budget.spend(own.spent());
        models
    }

    fn work_left(&self) -> Option<f64> {
        self.sums.work_left()
    }
}

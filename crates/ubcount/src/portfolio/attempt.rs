//! One strategy at work on a part, as far as the part has read its reports.

use std::sync::Arc;

use ubcount_numbers::Real;

use super::evidence::Source;
use super::executor::{Executor, RunnerId};
use super::runner::{Context, Report, Runner};
use super::strategies::{Entry, Risk, Shape};
use crate::form::Form;
use crate::methods::step::Forecast;
use crate::{Method, SupportSummary};

pub(super) struct Attempt {
    pub(super) entry: &'static Entry,
    pub(super) runner_id: RunnerId,
    /// What its priority is multiplied by while the run is young.
    pub(super) prior: f64,
    /// The work granted and not yet used; negative after an overdraft or before a delayed start.
    pub(super) credit: i64,
    /// What the last turn added to it.
    pub(super) grant: i64,
    pub(super) spent: u64,
    pub(super) forecast: Forecast,
    pub(super) estimate: Option<Real>,
    pub(super) rounds: Option<(usize, usize)>,
}

impl Attempt {
    /// Starts `entry` on `form`, which is one of a part with this `shape`.
    pub(super) fn new(
        entry: &'static Entry,
        (form, shape): (&Arc<Form>, Option<Shape>),
        context: &Context,
        executor: &Executor,
    ) -> Self {
        let (delay, priority) =
            entry.opening((context.question, &context.settings), &form.formula, shape);
        Self {
            entry,
            runner_id: executor.add(Runner::new(entry, form, context)),
            prior: entry.prior(shape),
            credit: -(delay as i64),
            grant: 0,
            spent: 0,
            forecast: Forecast::unknown(priority),
            estimate: None,
            rounds: None,
        }
    }

    /// This attempt, as the source of a bound on a count over `support`.
    pub(super) fn source(&self, support: SupportSummary) -> Source {
        let Entry { strategy, methods, risk, .. } = *self.entry;
        let method = methods.first().copied().unwrap_or(Method::Exact);
        Source { strategy: Some(strategy), method, support, is_certain: risk == Risk::Certain }
    }

    /// Its work once it has used up its credit and `turns` further grants like the last.
    pub(super) fn target(&self, turns: i64) -> u64 {
        self.spent.saturating_add_signed(self.credit + turns * self.grant)
    }

    /// The next report, while there is credit for it.
    pub(super) fn next_report(&mut self, executor: &Executor) -> Option<Report> {
        let report = (self.credit > 0).then(|| executor.next_report(self.runner_id))??;
        self.credit = self.credit.saturating_sub_unsigned(report.work);
        self.spent += report.work;
        (self.forecast, self.rounds) = (report.forecast, report.rounds);
        self.estimate = report.known.as_ref().and_then(|(known, _)| known.estimate);
        let (attempt, left) = (self.entry.strategy.name(), self.forecast.left);
        tracing::trace!(attempt, work = report.work, total = self.spent, left);
        Some(report)
    }
}

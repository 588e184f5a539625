//! One row of the roster at work on a part, as far as the part has read its reports.

use std::sync::Arc;

use ubcount_numbers::Real;

use super::evidence::Source;
use super::executor::{Executor, Lane};
use super::leaning::{Kind, Leaning};
use super::roster::{ROSTER, Risk, Row};
use super::runner::{Report, Runner};
use crate::forms::Form;
use crate::methods::Forecast;
use crate::problem::Problem;
use crate::settings::{Goal, Settings};
use crate::tuning::{claim, delay};
use crate::{Method, SupportSummary};

pub(super) struct Attempt {
    pub(super) row: &'static Row,
    pub(super) lane: Lane,
    pub(super) leaning: Leaning,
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
    /// An attempt for each row that reads `form`, that the settings allow, and that `is_useful`.
    pub(super) fn all(
        (form, problem): (Form, &Arc<Problem>),
        is_useful: impl Fn(&Row) -> bool,
        (goal, kind): (Goal, Option<Kind>),
        settings: &Settings,
        executor: &Executor,
    ) -> Vec<Self> {
        let rows = ROSTER.iter().filter(|row| row.reads == form && is_useful(row));
        let wanted = rows.filter(|row| row.is_wanted(goal, settings));
        let attempt = |row: &'static Row| {
            let favoured = row.with_weights.filter(|_| problem.formula.is_weighted());
            // Tables nearly always win on signed weights.
            let delay = if matches!(goal, Goal::Sum(_)) { delay::SIGNED } else { row.delay };
            let (delay, claim) = favoured.unwrap_or((delay, claim::PLAIN));
            let leaning = Leaning::of(row, kind);
            Self {
                row,
                leaning,
                lane: executor.take_on(Runner::new(row, problem, goal, settings)),
                credit: -(leaning.delay.unwrap_or(delay).of(&problem.formula) as i64),
                grant: 0,
                spent: 0,
                forecast: Forecast::blind(claim),
                estimate: None,
                rounds: None,
            }
        };
        wanted.map(attempt).collect()
    }

    /// It, as the source of a claim about a count over `support`.
    pub(super) fn source(&self, support: SupportSummary) -> Source {
        let Row { name, methods, risk, .. } = *self.row;
        let method = methods.first().copied().unwrap_or(Method::Exact);
        Source { row: name, method, support, is_certain: risk == Risk::Certain }
    }

    /// Its work once it has used up its credit and `turns` further grants like the last.
    pub(super) fn target(&self, turns: i64) -> u64 {
        self.spent.saturating_add_signed(self.credit + turns * self.grant)
    }

    /// The next report, while there is credit for it.
    pub(super) fn next_report(&mut self, executor: &Executor) -> Option<Report> {
        let report = (self.credit > 0).then(|| executor.next_report(self.lane))??;
        self.credit = self.credit.saturating_sub_unsigned(report.work);
        self.spent += report.work;
        (self.forecast, self.rounds) = (report.forecast, report.rounds);
        self.estimate = report.known.as_ref().and_then(|(known, _)| known.estimate);
        let left = self.forecast.left;
        tracing::trace!(attempt = self.row.name, work = report.work, total = self.spent, left);
        Some(report)
    }
}

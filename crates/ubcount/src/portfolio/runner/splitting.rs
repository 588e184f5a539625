//! When and how a runner goes on in subtasks, and what else it keeps in the store.

use ubcount_formula::Budget;

use super::{Context, Prepared, Runner, State};
use crate::form::{Form, Setup};
use crate::portfolio::strategies::{Action, Entry, Risk};
use crate::settings::{Question, Settings};
use crate::subtasks::cubes::solver::CubeSolver;
use crate::subtasks::journal::{Journal, fingerprint, path};
use crate::subtasks::split_method::{Outlet, SplitMethod};
use crate::subtasks::{Subtask, SubtaskSolver, Subtasks, cubes, forms};
use crate::tuning::subtasks as tuning;

impl Context {
    /// With the journal of the part that starts from the form `given`, if this is a count with a store.
    pub(crate) fn with_journal(self, given: &Form) -> Self {
        let settings = &self.settings;
        let store = settings.subtasks.clone().filter(|_| self.question == Question::Count);
        let (seed, unit) = (settings.seed, settings.least_split_work());
        Self {
            journal: store.map(|store| Journal::open(store, &given.formula, seed, unit)),
            ..self
        }
    }

    /// The form that `entry` derives, from the journal if that has it.
    pub(crate) fn derive(
        &self,
        entry: &Entry,
        setup: &Setup<'_>,
        budget: &mut Budget,
    ) -> Option<Form> {
        let (Some(journal), Action::Derive(kind, _)) = (&self.journal, entry.action) else {
            return entry.derive(setup, budget);
        };
        let derived_by = [&setup.form.derived_by[..], &[entry.strategy]].concat();
        let text = journal.form(&derived_by);
        if let Some(form) = text.and_then(|text| forms::from_text(&text, setup.form)) {
            return Some(Form { kind, derived_by, ..form });
        }
        let before = budget.spent();
        let form = entry.derive(setup, budget)?;
        // A cancelled search gives what it has, which is not what another run would derive.
        if !budget.is_cancelled() && !self.settings.support_cancel.is_cancelled() {
            journal.keep_form(&derived_by, budget.spent() - before, || forms::to_text(&form));
        }
        Some(form)
    }
}

impl Runner {
    /// Splits the rest of a count into subtasks, if the method foresees a long way.
    pub(super) fn split_if_due(&mut self, budget: &mut Budget) {
        let State::Counting(method) = &self.state else { return };
        let (least, is_random) =
            (self.context.settings.least_split_work(), self.entry.risk != Risk::Certain);
        if self.context.question != Question::Count
            || self.is_split
            || self.spent < least / tuning::TRIAL_DIVISOR
        {
            return;
        }
        // Cubes start again from nothing, where a random method keeps what it has learnt.
        let is_worth_it =
            |left| if is_random { method.is_ready_for_subtasks() } else { left >= self.spent };
        let is_in_reach = |left| left / tuning::FARTHEST <= self.spent.max(tuning::WORK / 16);
        let forecast = method.forecast(self.spent);
        let is_far = |&left: &u64| left >= least && is_in_reach(left) && is_worth_it(left);
        let Some(left) = forecast.left.filter(is_far) else { return };
        self.is_split = true;
        let outlet = Outlet::new(self.label(), &self.strategies, self.context.journal.as_deref());
        let Some(subtasks) = self.subtasks(left, &outlet.recorded, budget) else { return };
        let (attempt, recorded) = (self.entry.strategy.name(), outlet.recorded.len());
        tracing::info!(attempt, work = self.spent, left, recorded, "going on in subtasks");
        let whole = self.take_method().map(|method| (method, self.spent));
        self.state = State::Counting(Box::new(SplitMethod::new(outlet, forecast, subtasks, whole)));
    }

    /// A random method is used up by this.
    fn subtasks(
        &mut self,
        left: u64,
        recorded: &[Subtask],
        budget: &mut Budget,
    ) -> Option<Subtasks> {
        if self.entry.risk != Risk::Certain {
            return self.take_method()?.into_subtasks(recorded, budget);
        }
        let method = (self.entry.strategy, self.entry.technique()?, self.context.count_cube);
        let solver = CubeSolver::new(&self.form, method, &self.context.settings)?;
        Some(cubes::subtasks(solver, left, recorded))
    }

    /// For a runner that has not started: the solver of the subtasks with this `label`, if that is its own.
    pub(crate) fn into_subtask_solver(
        mut self,
        label: &str,
        budget: &mut Budget,
    ) -> Option<SubtaskSolver> {
        (self.label() == label).then_some(())?;
        if self.entry.risk != Risk::Certain
            && let Some(Prepared::Method(started)) = self.action()(budget)
        {
            self.start_counting(started);
        }
        Some(self.subtasks(0, &[], budget)?.0)
    }

    /// `fingerprint/part/restarts/derivation/…/strategy`, which a worker parses. The fingerprint is of the form and the seed.
    pub(super) fn label(&self) -> String {
        let Settings { seed, part, contradictions, .. } = self.context.settings;
        let form = fingerprint(&self.form.formula, seed);
        format!("{form:016x}/{part}/{contradictions}/{}", path(&self.strategies))
    }
}

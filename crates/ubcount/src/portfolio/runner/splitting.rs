//! When and how a runner goes on in subtasks.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use ubcount_formula::Budget;

use super::{Prepared, Runner, State};
use crate::portfolio::strategies::Risk;
use crate::settings::{Question, Settings};
use crate::subtasks::cubes::solver::CubeSolver;
use crate::subtasks::split_method::SplitMethod;
use crate::subtasks::store::NoStore;
use crate::subtasks::{SubtaskSolver, Subtasks, cubes};
use crate::tuning::subtasks as tuning;

impl Runner {
    /// Splits the rest of a count into subtasks, if the method foresees a long way.
    pub(super) fn split_if_due(&mut self, budget: &mut Budget) {
        let State::Counting(method) = &self.state else { return };
        let is_far = |&left: &u64| {
            left >= self.context.settings.least_split_work()
                && left >= self.spent
                && left / tuning::FARTHEST <= self.spent.max(tuning::WORK / 16)
        };
        let is_tried =
            self.spent >= self.context.settings.least_split_work() / tuning::TRIAL_DIVISOR;
        let Some(left) = method.forecast(self.spent).left.filter(is_far) else { return };
        let is_random = self.entry.risk != Risk::Certain;
        if self.context.question != Question::Count
            || self.is_split
            || !is_tried
            || is_random && !method.is_ready_for_subtasks()
        {
            return;
        }
        self.is_split = true;
        let Some(subtasks) = self.subtasks(left, budget) else { return };
        tracing::info!(
            attempt = self.entry.strategy.name(),
            work = self.spent,
            left,
            "going on in subtasks"
        );
        let store = self.context.settings.subtasks.clone().unwrap_or_else(|| Arc::new(NoStore));
        let whole = self.take_method().map(|method| (method, self.spent));
        self.state =
            State::Counting(Box::new(SplitMethod::new(self.label(), store, subtasks, whole)));
    }

    /// A random method is used up by this.
    fn subtasks(&mut self, left: u64, budget: &mut Budget) -> Option<Subtasks> {
        if self.entry.risk != Risk::Certain {
            return self.take_method()?.into_subtasks(budget);
        }
        let method = (self.entry.strategy, self.entry.technique()?, self.context.count_cube);
        Some(cubes::subtasks(CubeSolver::new(&self.form, method, &self.context.settings)?, left))
    }

    /// For a runner that has not started: what does the subtasks with this `label`, if that is its own.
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
        Some(self.subtasks(0, budget)?.0)
    }

    /// A fingerprint of its form and its seed, and the way to that form.
    fn label(&self) -> String {
        let (formula, mut hasher) = (&self.form.formula, FxHasher::default());
        formula.clauses().for_each(|clause| clause.hash(&mut hasher));
        formula.xors().iter().for_each(|xor| (xor.vars(), xor.parity()).hash(&mut hasher));
        formula.projection().iter().for_each(|var| var.hash(&mut hasher));
        formula.whole_weights().for_each(|pair| pair.hash(&mut hasher));
        (formula.multiplier(), self.context.settings.seed).hash(&mut hasher);
        let Settings { part, conflicts_so_far, .. } = self.context.settings;
        let path: Vec<&str> = self.strategies.iter().map(|strategy| strategy.name()).collect();
        format!("{:016x}/{part}/{conflicts_so_far}/{}", hasher.finish(), path.join("/"))
    }
}

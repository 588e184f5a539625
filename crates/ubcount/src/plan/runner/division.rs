//! When and how a runner goes on in pieces.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use ubcount_formula::Budget;

use super::{Prepared, Runner, State};
use crate::pieces::divided::Divided;
use crate::pieces::{Cutter, Division, Unkept, cubes};
use crate::plan::roster::{Action, Risk};
use crate::settings::Goal;
use crate::tuning::pieces as tuning;

impl Runner {
    /// Cuts the rest of a count into pieces, if the method foresees a long way.
    pub(super) fn divide_if_due(&mut self, budget: &mut Budget) {
        let State::Counting(method) = &self.state else { return };
        let is_far = |&left: &u64| {
            left >= self.settings.least_division()
                && left >= self.spent
                && left / tuning::FARTHEST <= self.spent.max(tuning::WORK / 16)
        };
        let is_tried = self.spent >= self.settings.least_division() / tuning::TRIAL_DIVISOR;
        let Some(left) = method.forecast(self.spent).left.filter(is_far) else { return };
        let is_random = self.row.risk != Risk::Certain;
        if self.goal != Goal::Count
            || self.is_divided
            || !is_tried
            || is_random && !method.is_ready_for_pieces()
        {
            return;
        }
        self.is_divided = true;
        let Some(division) = self.division(left, budget) else { return };
        tracing::info!(attempt = self.row.name, work = self.spent, left, "going on in pieces");
        let store = self.settings.pieces.clone().unwrap_or_else(|| Arc::new(Unkept));
        let whole = self.take_method().map(|method| (method, self.spent));
        self.state = State::Counting(Box::new(Divided::new(self.label(), store, division, whole)));
    }

    /// A random method is used up by this.
    fn division(&mut self, left: u64, budget: &mut Budget) -> Option<Division> {
        match self.row.action {
            Action::Count(kind, start) if self.row.risk == Risk::Certain => {
                cubes::division(&self.problem, (kind, start), &self.settings, left)
            }
            _ => self.take_method()?.divide(budget),
        }
    }

    /// For a runner that has not started: what does the pieces with this `label`, if that is its own.
    pub(in crate::plan) fn into_cutter(
        mut self,
        label: &str,
        budget: &mut Budget,
    ) -> Option<Cutter> {
        (self.label() == label).then_some(())?;
        if self.row.risk != Risk::Certain
            && let Some(Prepared::Method(started)) = self.action()(budget)
        {
            self.take_on(started);
        }
        Some(self.division(0, budget)?.0)
    }

    /// A fingerprint of its form and its seed, and the way to that form.
    fn label(&self) -> String {
        let (formula, mut hasher) = (&self.problem.formula, FxHasher::default());
        formula.clauses().for_each(|clause| clause.hash(&mut hasher));
        formula.xors().iter().for_each(|xor| (xor.vars(), xor.parity()).hash(&mut hasher));
        formula.projection().iter().for_each(|var| var.hash(&mut hasher));
        formula.whole_weights().for_each(|pair| pair.hash(&mut hasher));
        (formula.multiplier(), self.settings.seed).hash(&mut hasher);
        let (place, conflicts) = self.settings.place;
        format!("{:016x}/{place}/{conflicts}/{}", hasher.finish(), self.rows.join("/"))
    }
}

//! Does subtasks of a count that runs elsewhere.
//!
//! A subtask's name says which part, which derivations and which strategy it belongs to. None of those steps depends
//! on the clock, so repeating them gives the same form. A fingerprint in the name checks that. The briefing that
//! comes with it has the forms and the proposal that took long, so those steps are not repeated.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};

use ubcount_formula::{Budget, Cancel, Formula};

use super::confirm;
use crate::form::{FormKind, Setup};
use crate::parts::split::{split, without_zero_weights};
use crate::portfolio::runner::Runner;
use crate::portfolio::strategies::Entry;
use crate::settings::{Question, Settings};
use crate::subtasks::store::Briefing;
use crate::subtasks::{SubtaskSolver, parse_name, perform};
use crate::{Strategy, portfolio};

/// Does the [subtasks](crate::SubtaskStore) of one count, several at a time if it is called so. It keeps what they share.
pub struct SubtaskWorker {
    formula: Formula,
    settings: Settings,
    solvers: Mutex<HashMap<String, SubtaskSolver>>,
}

impl SubtaskWorker {
    pub(crate) fn new(formula: &Formula, settings: &Settings) -> Self {
        let settings =
            if settings.confirms { confirm::first_settings(settings) } else { settings.clone() };
        Self { formula: without_zero_weights(formula), settings, solvers: Mutex::default() }
    }

    /// The result of a subtask, unless `cancel` is raised. It is empty if the name is not of this count, or if
    /// this release would do the subtask differently.
    pub fn perform(&self, name: &str, briefing: &str, cancel: &Cancel) -> Option<String> {
        let budget = &Budget::unlimited().with_cancel(cancel);
        let result = parse_name(name).and_then(|(label, subtask)| {
            let mut solvers = self.solvers.lock().unwrap_or_else(PoisonError::into_inner);
            let solver = solvers.get(label).cloned().or_else(|| {
                self.solver(label, briefing, budget).filter(|_| !cancel.is_cancelled())
            })?;
            solvers.insert(label.into(), Arc::clone(&solver));
            drop(solvers);
            let threads = self.settings.threads.unwrap_or(NonZeroUsize::MIN);
            crate::threads::on_at_most(threads, || perform(&solver, &subtask, budget)).ok()?
        });
        (!cancel.is_cancelled()).then(|| result.unwrap_or_default())
    }

    fn solver(&self, label: &str, briefing: &str, limits: &Budget) -> Option<SubtaskSolver> {
        let [_, index, conflicts, ref derivations @ .., last] =
            label.split('/').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let entry = |name| Strategy::named(name).map(Entry::of);
        let index: usize = index.parse().ok()?;
        let mut parts = split(&self.formula, &self.settings, &mut limits.overdraft()).open;
        let shares = self.settings.shared_among(parts.iter().map(|part| &part.formula));
        let mut settings = shares.into_iter().nth(index)?;
        settings.subtasks = Some(Arc::new(Briefing::parse(briefing)));
        let mut form = Arc::new(parts.swap_remove(index));
        let mut context = portfolio::context(Question::Count, settings).with_journal(&form);
        (0..conflicts.parse::<u8>().ok()?).for_each(|_| context.settings.draw_afresh());
        for name in derivations {
            let setup = &Setup::certain(&form, &context.settings);
            let mut derived = context.derive(entry(name)?, setup, &mut limits.overdraft())?;
            derived.search.given =
                (derived.kind != FormKind::Given).then(|| Arc::clone(form.base()));
            form = Arc::new(derived);
        }
        Runner::new(entry(last)?, &form, &context)
            .into_subtask_solver(label, &mut limits.overdraft())
    }
}

impl std::fmt::Debug for SubtaskWorker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SubtaskWorker").finish_non_exhaustive()
    }
}

//! Does pieces of a count that runs elsewhere.
//!
//! A piece's name says which part, which derivations and which row it belongs to. None of those steps depends
//! on the clock, so repeating them gives the same form. A fingerprint in the name checks that.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};

use ubcount_formula::{Budget, Cancel, Formula};

use super::part::Part;
use super::roster::{Action, Row};
use super::runner::Runner;
use super::sampling::lowered;
use super::{confirm, split};
use crate::pieces::{Cutter, parse_name, perform};
use crate::problem::Setup;
use crate::settings::{Goal, Settings};

/// Does the [pieces](crate::Pieces) of one count, several at a time if it is called so. It keeps what they share.
pub struct PieceWorker {
    formula: Formula,
    settings: Settings,
    cutters: Mutex<HashMap<String, Cutter>>,
}

impl PieceWorker {
    pub(crate) fn new(formula: &Formula, settings: &Settings) -> Self {
        let settings =
            if settings.confirms { confirm::first_settings(settings) } else { settings.clone() };
        Self { formula: lowered(formula), settings, cutters: Mutex::default() }
    }

    /// The result of a piece, unless `cancel` is raised. It is empty if the name is not of this count.
    pub fn perform(&self, name: &str, cancel: &Cancel) -> Option<String> {
        let budget = &Budget::unlimited().with_cancel(cancel);
        let result = parse_name(name).and_then(|(label, piece)| {
            let mut cutters = self.cutters.lock().unwrap_or_else(PoisonError::into_inner);
            let cutter = cutters
                .get(label)
                .cloned()
                .or_else(|| self.cutter(label, budget).filter(|_| !cancel.is_cancelled()))?;
            cutters.insert(label.into(), Arc::clone(&cutter));
            drop(cutters);
            let threads = self.settings.threads.unwrap_or(NonZeroUsize::MIN);
            crate::threads::on_at_most(threads, || perform(&cutter, &piece, budget)).ok()?
        });
        (!cancel.is_cancelled()).then(|| result.unwrap_or_default())
    }

    fn cutter(&self, label: &str, limits: &Budget) -> Option<Cutter> {
        let [_, place, conflicts, ref derivations @ .., row] =
            label.split('/').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let (place, mut parts) = (
            place.parse::<usize>().ok()?,
            split::split(&self.formula, &self.settings, &mut limits.overdraft()).open,
        );
        let mut settings = Part::shares(parts.iter(), &self.settings).into_iter().nth(place)?;
        (0..conflicts.parse::<u8>().ok()?).for_each(|_| settings.draw_afresh());
        let given = Arc::new(parts.swap_remove(place));
        let mut problem = Arc::clone(&given);
        for row in derivations {
            let row = Row::named(row)?;
            let Action::Derive(_, derive) = row.action else { return None };
            let mut form = derive(&Setup::certain(&problem, &settings), &mut limits.overdraft())?;
            form.search.given = Some(Arc::clone(&given));
            form.derived_by = [&problem.derived_by[..], &[row.name]].concat();
            problem = Arc::new(form);
        }
        Runner::new(Row::named(row)?, &problem, Goal::Count, &settings)
            .into_cutter(label, &mut limits.overdraft())
    }
}

impl std::fmt::Debug for PieceWorker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PieceWorker").finish_non_exhaustive()
    }
}

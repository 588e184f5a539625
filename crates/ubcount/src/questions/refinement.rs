//! The best answer that is cheap: what a count does after its estimate, where the caller has asked for no ε.
//!
//! The first estimate can be a fifth off, though the exact count is often a few milliseconds further. So the
//! exact strategies get a short run of their own, the one that `--method exact` would begin with. If a part is
//! then still an estimate, its estimator goes on drawing. Both only narrow what is proven, so the promise stands.

use std::ops::ControlFlow;
use std::sync::Arc;

use ubcount_formula::Budget;

use crate::form::Form;
use crate::portfolio::evidence::Contradiction;
use crate::portfolio::state::PartState;
use crate::settings::{Question, Settings};
use crate::{Guarantee, Method, portfolio, tuning};

/// Whether each of `states` has a count, and some count is an estimate.
pub(super) fn is_due(states: &[PartState]) -> bool {
    states.iter().all(|state| state.evidence.finding.is_some() && !state.has_no_model())
        && states.iter().any(is_estimate)
}

fn is_estimate(state: &PartState) -> bool {
    state.evidence.finding.as_ref().is_some_and(|one| one.guarantee == Guarantee::Approximate)
}

/// Improves the `states` that the portfolio has reached on `parts`.
pub(super) fn refine(
    parts: &[(Arc<Form>, Settings)],
    states: &mut [PartState],
    budget: &mut Budget,
) -> Result<(), Contradiction> {
    budget.limited(tuning::REFINEMENT, |budget| {
        budget.limited(tuning::EXACT_REFINEMENT, |budget| count_exactly(parts, states, budget))?;
        let estimated = states.iter_mut().filter(|state| is_estimate(state));
        let estimators: Vec<_> =
            estimated.filter_map(|state| Some((state.estimator.take()?, state))).collect();
        let share = budget.remaining() / estimators.len().max(1) as u64;
        for ((mut method, source), state) in estimators {
            if let Some(known) = budget.limited(share, |budget| method.refine(budget)) {
                state.evidence.narrow(&known, source);
            }
        }
        Ok(())
    })
}

fn count_exactly(
    parts: &[(Arc<Form>, Settings)],
    states: &mut [PartState],
    budget: &mut Budget,
) -> Result<(), Contradiction> {
    let is_tried = |((form, settings), state): &(&(Arc<Form>, Settings), &mut PartState)| {
        is_estimate(state)
            && settings.method == Method::Auto
            && settings.only.is_none()
            && form.weight_bits() <= tuning::LONGEST_REFINED
    };
    let (parts, states): (Vec<_>, Vec<_>) = parts.iter().zip(states).filter(is_tried).unzip();
    let exactly = |(form, settings): &(Arc<Form>, Settings)| {
        (Arc::clone(form), Settings { method: Method::Exact, subtasks: None, ..settings.clone() })
    };
    let parts = parts.into_iter().map(exactly);
    let results = portfolio::run(Question::Count, parts, budget, |_, _| ControlFlow::Continue(()))?;
    for (state, result) in states.into_iter().zip(results) {
        if let Some(finding) = result.evidence.finding {
            state.evidence.record_exact(finding)?;
        }
    }
    Ok(())
}

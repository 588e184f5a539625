//! The portfolio: the one loop that runs the strategies, whatever the question is.
//!
//! Each independent part of the input gets an *attempt* for each strategy that can answer the question. The
//! attempts take *turns*, which are measured in counted work, until one of them has answered for the part.
//!
//! Taking the first answer adds no bias. Each random attempt has its share of δ before it starts, and what
//! it would answer is fixed by its own random numbers. So except with chance δ, *every* attempt would
//! answer rightly, and then any rule for choosing among them does too (`docs/guarantees.md`).

mod attempt;
pub(crate) mod candidate;
#[cfg(test)]
mod conformance;
pub(crate) mod evidence;
mod executor;
pub(crate) mod finding;
mod part;
pub(crate) mod runner;
mod scheduler;
pub(crate) mod state;
pub(crate) mod strategies;

use std::ops::ControlFlow;
use std::sync::Arc;

use ubcount_formula::Budget;

use self::evidence::Contradiction;
use self::executor::Executor;
use self::part::Part;
use self::runner::Context;
use self::state::PartState;
use crate::form::Form;
use crate::settings::{Question, Settings};
use crate::subtasks::cubes::solver::CubeCount;
use crate::tuning::{self, subtasks};
use crate::{Guarantee, Strategy};

/// Runs the strategies for `question` on all `parts` side by side, and returns what is then known of each.
///
/// It ends once every part is answered or has no strategy left, once some part has no model, or with the
/// `budget`. Before each turn it calls `watch` with the parts and the work so far, which may end it too.
pub(crate) fn run(
    question: Question,
    parts: impl IntoIterator<Item = (Arc<Form>, Settings)>,
    budget: &mut Budget,
    mut watch: impl FnMut(&[&PartState], u64) -> ControlFlow<()>,
) -> Result<Vec<PartState>, Contradiction> {
    let executor = &Executor::new(budget);
    let part = |(form, settings)| Part::new(form, context(question, settings), executor);
    let mut parts = parts.into_iter().map(part).collect::<Result<Vec<_>, _>>()?;
    let before = budget.spent();
    executor.employ(|scope| {
        while parts.iter().any(Part::is_open)
            && !parts.iter().any(|part| part.state.has_no_model())
            && !budget.is_exhausted()
        {
            parts.iter_mut().for_each(Part::grant_turn);
            let states: Vec<&PartState> = parts.iter().map(|part| &part.state).collect();
            if watch(&states, budget.spent() - before).is_break() {
                break;
            }
            let jobs =
                |turns| (0..).zip(&parts).flat_map(move |(index, part)| part.jobs(index, turns));
            executor.serve((0..=tuning::TURNS_AHEAD).flat_map(jobs).collect(), scope);
            for part in &mut parts {
                budget.spend(part.end_turn(executor)?);
            }
        }
        Ok(())
    })?;
    Ok(parts.into_iter().map(Part::into_state).collect())
}

pub(crate) fn context(question: Question, settings: Settings) -> Context {
    Context { question, settings, count_cube, journal: None }
}

/// Counts one cube of a long exact count by the `strategy` that was split into cubes, or by the search along
/// a decomposition if that one cannot take it. It gives up early if it foresees far more work than both the
/// budget and the cube's `limit`.
fn count_cube(
    cube: Form,
    (strategy, settings): (Strategy, &Settings),
    limit: u64,
    budget: &mut Budget,
) -> Option<CubeCount> {
    let cube = Arc::new(cube);
    for strategy in [strategy, Strategy::Decomposition] {
        let (allowed, settings) = (budget.remaining(), settings.clone());
        let watch = |parts: &[&PartState], spent: u64| {
            let left = parts[0].nearest_end.unwrap_or(0) / subtasks::HOPELESS_CUBE_FACTOR;
            let is_hopeless = spent > limit / subtasks::CUBE_TRIAL_DIVISOR
                && left > allowed.saturating_sub(spent).max(limit);
            if is_hopeless { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let question = Question::Cube(strategy);
        let state = run(question, [(Arc::clone(&cube), settings)], budget, watch).ok()?.pop()?;
        if let Some(finding) = state.evidence.finding {
            let is_rounded = finding.guarantee != Guarantee::Exact;
            return Some(CubeCount { count: finding.count, is_rounded });
        } else if state.is_open {
            break;
        }
    }
    None
}

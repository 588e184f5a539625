//! The work of a long count as *subtasks*, whose results can be kept for a later run or found on other machines.
//!
//! A strategy that expects to run for long splits its remaining work into subtasks: cubes for a search, batches of
//! draws for a sampler, cells for hashing. The result of a subtask, and the work that is charged for it, depend on
//! its name alone, and the results are merged in a fixed order. So the run takes the same course whether they come
//! from this thread, from a worker or from a checkpoint.

pub(crate) mod cubes;
pub(crate) mod forms;
pub(crate) mod journal;
pub(crate) mod runs;
pub(crate) mod split_method;
pub(crate) mod store;

use std::sync::Arc;

use ubcount_formula::Budget;
use ubcount_numbers::Count;

use crate::methods::step::{Known, Step};

/// What tells a subtask from the others of its attempt.
pub(crate) type Subtask = Vec<i64>;

/// What a subtask gives.
#[derive(Default)]
pub(crate) struct SubtaskResult {
    pub(crate) count: Count,
    pub(crate) numbers: Vec<i64>,
}

/// Does a subtask. `None` if the budget is cancelled, or if the subtask is not one of this solver's.
pub(crate) type SubtaskSolver =
    Arc<dyn Fn(&[i64], &mut Budget) -> Option<SubtaskResult> + Send + Sync>;

/// What the subtasks of an attempt have given so far.
pub(crate) trait Merger: Send {
    /// The next subtasks, up to `most`. There is at least one.
    fn upcoming(&self, most: usize) -> Vec<Subtask>;

    /// Takes the result of the first of those.
    fn merge(&mut self, result: SubtaskResult) -> Step;

    fn known(&self) -> Known;

    /// About the work of the next subtask.
    fn next_work(&self) -> u64;

    /// About the work that is left after `spent`.
    fn left(&self, spent: u64) -> f64;

    /// Whether that is certain to be about right.
    fn is_sure(&self) -> bool {
        false
    }
}

/// The work of subtasks that are all alike.
pub(crate) struct UniformWork {
    pub(crate) foreseen: u64,
    pub(crate) done: u64,
}

impl UniformWork {
    /// The work of so many `subtasks`, after `spent` on those that are done. What was foreseen counts as one more.
    pub(crate) fn of(&self, subtasks: u64, spent: u64) -> f64 {
        (spent + self.foreseen) as f64 / (self.done + 1) as f64 * subtasks as f64
    }
}

pub(crate) type Subtasks = (SubtaskSolver, Box<dyn Merger>);

fn joined(numbers: &[i64]) -> String {
    numbers.iter().map(|number| format!(" {number}")).collect()
}

/// The name of a subtask of the attempt with this `label`.
fn name(label: &str, subtask: &[i64]) -> String {
    format!("{label}:{}", joined(subtask))
}

/// The label and the subtask in a [`name`].
pub(crate) fn parse_name(name: &str) -> Option<(&str, Subtask)> {
    let (label, numbers) = name.split_once(':')?;
    Some((label, numbers.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?))
}

/// The result of a subtask as text: its work, its count and its numbers.
pub(crate) fn perform(solver: &SubtaskSolver, subtask: &[i64], limits: &Budget) -> Option<String> {
    let budget = &mut limits.overdraft();
    let SubtaskResult { count, numbers } =
        solver(subtask, budget).filter(|_| !budget.is_cancelled())?;
    Some(format!("{} {count}{}", budget.spent(), joined(&numbers)))
}

fn parse_result(text: &str) -> Option<(u64, SubtaskResult)> {
    let mut words = text.split(' ');
    let (work, count) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    Some((
        work,
        SubtaskResult {
            count,
            numbers: words.map(|word| word.parse().ok()).collect::<Option<_>>()?,
        },
    ))
}

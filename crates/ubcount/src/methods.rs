//! The counting methods, one a file, behind one trait. `portfolio/strategies.rs` says when each runs.

pub(crate) mod algorithm_2;
pub(crate) mod cover;
pub(crate) mod exact;
pub(crate) mod networks;
pub(crate) mod population;
pub(crate) mod preimages;
pub(crate) mod rare_events;
pub(crate) mod sampling;
pub(crate) mod step;
pub(crate) mod stratified;
mod thresholds;
pub(crate) mod unread_gates;

use ubcount_formula::{Budget, Draws};
use ubcount_numbers::Count;
use ubcount_sample::Notebook;

use self::step::{Forecast, Known, Step};
use crate::SupportSummary;
use crate::form::Setup;
use crate::subtasks::{Subtask, Subtasks};

/// A method at work on one form.
///
/// What it answers must not depend on how its work is sliced. Except with the chance δ that it was
/// given, its answer keeps its guarantee and all bounds that it ever reports hold.
pub(crate) trait Resumable: Send {
    /// Works until the budget or the method ends. It may overdraw for a step that cannot pause.
    fn advance(&mut self, budget: &mut Budget) -> Step;

    /// What is known so far.
    fn bounds(&self) -> Known;

    /// How near the end seems, after `spent` work.
    fn forecast(&self, spent: u64) -> Forecast;

    /// For an estimator that has counted: goes on until the budget ends, and gives what it then knows. That holds
    /// within the δ that it was given. It is called at most once.
    fn refine(&mut self, _: &mut Budget) -> Option<Known> {
        None
    }

    /// For a random method, once it has counted or is otherwise ready: its source of samples.
    fn into_draws(self: Box<Self>, _count: &Count) -> Option<Box<dyn Draws>> {
        None
    }

    /// For a random method: whether it knows enough of its work to split it.
    fn is_ready_for_subtasks(&self) -> bool {
        false
    }

    /// For a random method: its subtasks, which are the same however far it has come. Where it has a choice, it makes
    /// them like those whose results are `_recorded`.
    fn into_subtasks(self: Box<Self>, _recorded: &[Subtask], _: &mut Budget) -> Option<Subtasks> {
        None
    }

    /// For a sampler that has not run yet: says where to keep what it learns.
    fn keep_learning(&mut self, _: Box<dyn Notebook>) {}

    /// Says whether it has the largest share of the turns. The flag depends on the timing of threads, so it may
    /// affect only work that is done ahead, and never a result or the work that is charged.
    fn set_leading(&mut self, _: bool) {}

    /// For hashing: the rounds that are finished, and all of them.
    fn rounds(&self) -> Option<(usize, usize)> {
        None
    }
}

/// A method that is ready to run, and the variables that it counts over.
pub(crate) type Started = (Box<dyn Resumable>, SupportSummary);

pub(crate) type Start = fn(&Setup<'_>, &mut Budget) -> Option<Started>;

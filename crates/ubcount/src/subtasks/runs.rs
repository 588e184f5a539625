//! Subtasks of a sampled count: *runs* of draws, each up to a fixed number of hits.

use std::sync::Arc;

use ubcount_formula::Budget;
use ubcount_sample::{Runs, Sampler};

use super::{Merger, Subtask, SubtaskResult, Subtasks, UniformWork};
use crate::methods::step::{Known, Step};
use crate::tuning::subtasks as tuning;
use crate::{Guarantee, Technique};

/// A subtask is [the sampler's [mark](Runs::mark), hits, rough passes, index]. It gives [draws, passes, rough draws].
struct InRuns {
    runs: Runs,
    mark: i64,
    technique: Technique,
    /// The hits and the rough passes.
    size: [u64; 2],
    work_of_subtasks: UniformWork,
}

/// The runs of `sampler`. They take the size of any among the `recorded` subtasks that fit them.
pub(crate) fn subtasks(
    (sampler, technique): (Sampler, Technique),
    recorded: &[Subtask],
    budget: &mut Budget,
) -> Option<Subtasks> {
    let [work, rough] = sampler.per_hit().unwrap_or_default();
    let wanted = (sampler.estimated_work().unwrap_or(0) / tuning::FEWEST).min(tuning::WORK);
    let (runs, hits) = (sampler.into_runs(budget)?, (wanted / work.max(1)).max(1));
    let mark = runs.mark(budget)? as i64;
    let size_of = move |subtask: &[i64]| match *subtask {
        [own, hits @ (1..), rough @ (0..), _] if own == mark => Some([hits as u64, rough as u64]),
        _ => None,
    };
    let size = recorded.iter().find_map(|subtask| size_of(subtask)).unwrap_or([hits, hits * rough]);
    let work_of_subtasks = UniformWork { foreseen: size[0].saturating_mul(work), done: 0 };
    let merger = InRuns { runs: runs.clone(), mark, technique, size, work_of_subtasks };
    let solver = move |subtask: &[i64], budget: &mut Budget| {
        let sums = runs.run(*subtask.last()? as u64, size_of(subtask)?, budget)?;
        Some(SubtaskResult {
            numbers: sums.map(|sum| sum as i64).into(),
            ..SubtaskResult::default()
        })
    };
    Some((Arc::new(solver), Box::new(merger)))
}

impl Merger for InRuns {
    fn upcoming(&self, most: usize) -> Vec<Subtask> {
        let [hits, rough] = self.size.map(|size| size as i64);
        let numbers =
            self.work_of_subtasks.done..self.work_of_subtasks.done + self.runs.left(self.size[0]);
        numbers.take(most).map(|number| vec![self.mark, hits, rough, number as i64]).collect()
    }

    fn merge(&mut self, result: SubtaskResult) -> Step {
        let Ok(sums) = <[i64; 3]>::try_from(result.numbers) else { return Step::GaveUp };
        self.work_of_subtasks.done += 1;
        let count = self.runs.add(self.size, sums.map(|sum| sum as u64));
        Step::of(count, Guarantee::Approximate, self.technique)
    }

    fn known(&self) -> Known {
        self.runs.bounds().into()
    }

    fn next_work(&self) -> u64 {
        self.work_of_subtasks.foreseen
    }

    fn left(&self, spent: u64) -> f64 {
        self.work_of_subtasks.of(self.runs.left(self.size[0]), spent)
    }

    fn is_sure(&self) -> bool {
        self.runs.knows_its_work()
    }
}

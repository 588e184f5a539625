//! Exact counting by walks over the choices of a formula.
//!
//! A long search is shared among several walks, which run side by side. They are split only between
//! slices of work, so the work done does not depend on the number of threads.

mod patterns;
mod sums;

use rayon::prelude::*;
use ubcount_dpll::parts::{Board, Layout, Walk};
use ubcount_formula::{Budget, Count, Formula, Real};

use self::patterns::Patterns;
use self::sums::Sums;
use crate::ROUNDING_FACTOR;

/// Each walk has a cache of its own, so more of them repeat more.
const MOST_WALKS: usize = 8;
/// There is a further walk for each such amount of work in a slice.
const WORK_PER_WALK: u64 = 2_000_000;

/// What is made of the nodes of a walk.
trait Tally: Send {
    /// Goes on until the walk is over, which it returns, or the budget ends.
    fn advance(&mut self, walk: &mut Walk, budget: &mut Budget) -> bool;

    /// The count of all that the walk has passed.
    fn so_far(&self) -> Count;

    /// Hands a part of what is left of `walk` to a new worker, if the counts of parts add up.
    fn split_off(&mut self, _walk: &mut Walk) -> Option<Worker> {
        None
    }

    fn is_out_of_memory(&self) -> bool {
        false
    }
}

struct Worker {
    walk: Walk,
    tally: Box<dyn Tally>,
    is_over: bool,
}

impl Worker {
    fn new(walk: Walk, tally: Box<dyn Tally>) -> Self {
        Self { walk, tally, is_over: false }
    }
}

/// An exact count that can be run in slices.
pub struct Choices {
    workers: Vec<Worker>,
    /// The count of the workers that are over.
    finished: Count,
    is_rounded: bool,
    multiplier: Count,
    work: u64,
}

impl Choices {
    /// `None` if the formula is too large. With `is_rounded`, the count is within
    /// [`ROUNDING_FACTOR`]. It takes up to about `bytes`.
    pub fn new(
        formula: &Formula,
        is_rounded: bool,
        bytes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        budget.spend(8 * formula.size() as u64);
        let board = Board::new(formula)?;
        let layout = Layout::new(&board)?;
        let weights = layout.weights(formula);
        let tally: Box<dyn Tally> = match (board.has_hidden, is_rounded) {
            (true, _) => Box::new(Patterns::new(formula, bytes)),
            (false, true) => Box::new(Sums::<Real>::new(&weights, bytes / MOST_WALKS)),
            (false, false) => Box::new(Sums::<Count>::new(&weights, bytes / MOST_WALKS)),
        };
        let workers = Vec::from_iter(Walk::new(layout).map(|walk| Worker::new(walk, tally)));
        let multiplier = formula.multiplier().clone();
        Some(Self { workers, finished: Count::ZERO, is_rounded, multiplier, work: 0 })
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        while !self.workers.is_empty() {
            if budget.is_exhausted() || self.is_out_of_memory() {
                return None;
            }
            let round = budget.remaining().min(self.work.max(WORK_PER_WALK));
            // Rounded sums would depend on where they are split.
            let wanted = if self.is_rounded { 1 } else { 1 + (round / WORK_PER_WALK) as usize };
            while self.workers.len() < wanted.min(MOST_WALKS) && self.split().is_some() {}
            let limits = budget.slice(round.div_ceil(self.workers.len() as u64));
            let run = |worker: &mut Worker| {
                let slice = &mut limits.clone();
                worker.is_over = worker.tally.advance(&mut worker.walk, slice);
                slice.spent()
            };
            let work = self.workers.par_iter_mut().with_max_len(1).map(run).sum();
            budget.spend(work);
            self.work += work;
            for worker in self.workers.extract_if(.., |worker| worker.is_over) {
                self.finished += &worker.tally.so_far();
            }
        }
        Some(&self.finished * &self.multiplier)
    }

    /// Splits the worker that has most left.
    fn split(&mut self) -> Option<()> {
        let by_rest = |a: &&mut Worker, b: &&mut Worker| a.walk.rest().total_cmp(&b.walk.rest());
        let worker = self.workers.iter_mut().max_by(by_rest)?;
        let other = worker.tally.split_off(&mut worker.walk)?;
        self.workers.push(other);
        Some(())
    }

    /// Whether it has stopped for lack of memory.
    pub fn is_out_of_memory(&self) -> bool {
        self.workers.iter().any(|worker| worker.tally.is_out_of_memory())
    }

    /// A lower bound that holds with certainty.
    pub fn lower_bound(&self) -> Count {
        let mut proven = self.finished.clone();
        self.workers.iter().for_each(|worker| proven += &worker.tally.so_far());
        if self.is_rounded {
            proven = (Real::from(&proven) / Real::new(ROUNDING_FACTOR)).floor();
        }
        &proven * &self.multiplier
    }

    /// About how much work is left, which may be infinite.
    pub fn estimated_work(&self) -> f64 {
        let rest: f64 = self.workers.iter().map(|worker| worker.walk.rest()).sum();
        self.work as f64 * rest / (1.0 - rest).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use ubcount_formula::Subformula;
    use ubcount_tests::puzzles::{latin_squares, puzzle};

    use super::*;

    #[test]
    fn splitting_at_any_time_counts_each_model_once() {
        let puzzles = (0..600).map(|seed| puzzle(seed, seed % 2 == 0));
        let mut splits = 0;
        for (formula, truth) in puzzles.chain([(latin_squares(4), Count::from(576))]) {
            let (formula, budget) =
                (Subformula::compact(&formula).formula, &mut Budget::unlimited());
            let Some(mut search) = Choices::new(&formula, false, 1 << 20, budget) else { continue };
            let count = loop {
                if let Some(count) = search.advance(&mut Budget::new(200)) {
                    break count;
                }
                assert!(search.lower_bound() <= truth && !search.is_out_of_memory());
                splits += usize::from(search.workers.len() < 4 && search.split().is_some());
            };
            assert_eq!(count, truth, "{formula:?}");
        }
        assert!(splits > 1000, "{splits}");
    }
}

//! Exact counting by walks over the choices of a formula.
//!
//! A long search is shared among several walks, which run side by side. They are split only between
//! slices of work, so the work done does not depend on the number of threads.

mod patterns;
mod sums;

use ubcount_dpll::parts::{Board, Layout, Walk};
use ubcount_formula::{Budget, Count, Formula, Real};

use self::patterns::Patterns;
use self::sums::Sums;
use crate::team::{MOST_MEMBERS, Member, Team};

/// What is made of the nodes of a walk.
trait Tally: Send {
    /// Goes on until the walk is over, which it returns, or the budget ends.
    fn advance(&mut self, walk: &mut Walk, budget: &mut Budget) -> bool;

    /// See [`Member::end_round`].
    fn end_round(&mut self) {}

    /// The count of all that the walk has passed.
    fn so_far(&self) -> Count;

    /// Hands a part of what is left of `walk` to a new worker, if anything is.
    fn split_off(&mut self, walk: &mut Walk) -> Option<Worker>;

    fn is_out_of_memory(&self) -> bool {
        false
    }
}

struct Worker {
    walk: Walk,
    tally: Box<dyn Tally>,
}

impl Member for Worker {
    fn advance(&mut self, budget: &mut Budget) -> bool {
        self.tally.advance(&mut self.walk, budget)
    }

    fn end_round(&mut self) {
        self.tally.end_round();
    }

    fn so_far(&self) -> Count {
        self.tally.so_far()
    }

    fn rest(&self) -> f64 {
        self.walk.rest()
    }

    fn split_off(&mut self) -> Option<Self> {
        self.tally.split_off(&mut self.walk)
    }

    fn is_out_of_memory(&self) -> bool {
        self.tally.is_out_of_memory()
    }
}

/// An exact count that can be run in slices.
pub struct Choices(Team<Worker>);

impl Choices {
    /// `None` if the formula is too large. With `is_rounded`, the count is within
    /// [`ROUNDING_FACTOR`](crate::ROUNDING_FACTOR). It takes up to about `bytes`.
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
            (false, true) => Box::new(Sums::<Real>::new(&weights, bytes / MOST_MEMBERS)),
            (false, false) => Box::new(Sums::<Count>::new(&weights, bytes / MOST_MEMBERS)),
        };
        let first = Walk::new(layout).map(|walk| Worker { walk, tally });
        Some(Self(Team::new(first, is_rounded, formula.multiplier())))
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        self.0.advance(budget)
    }

    /// Whether it has stopped for lack of memory.
    pub fn is_out_of_memory(&self) -> bool {
        self.0.is_out_of_memory()
    }

    /// A lower bound that holds with certainty.
    pub fn lower_bound(&self) -> Count {
        self.0.lower_bound()
    }

    /// About how much work is left, which may be infinite.
    pub fn estimated_work(&self) -> f64 {
        self.0.work as f64 * self.0.rest() / (1.0 - self.0.rest()).max(0.0)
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
        let mut splits = [0; 2];
        for (formula, truth) in puzzles.chain([(latin_squares(4), Count::from(576))]) {
            let (formula, budget) =
                (Subformula::compact(&formula).formula, &mut Budget::unlimited());
            let Some(mut search) = Choices::new(&formula, false, 1 << 20, budget) else { continue };
            let is_projected = formula.projection().len() < formula.var_count();
            let count = loop {
                if let Some(count) = search.advance(&mut Budget::new(200)) {
                    break count;
                }
                assert!(search.lower_bound() <= truth && !search.is_out_of_memory());
                splits[usize::from(is_projected)] +=
                    usize::from(search.0.members.len() < 4 && search.0.split().is_some());
            };
            assert_eq!(count, truth, "{formula:?}");
        }
        assert!(splits.iter().sum::<usize>() > 1000, "{splits:?}");
        assert!(splits.iter().all(|&splits| splits > 300), "{splits:?}");
    }
}

//! Exact counting of small formulas by search on bit sets, with component caching (Bacchus, Dalmao
//! and Pitassi, FOCS 2003).
//!
//! A frame counts one component: the sum over both values of a projected variable, of the product
//! of the parts that remain. Nothing is learnt, so a component's count depends on it alone.
//!
//! Where variables are hidden, a component is first asked for one model. That settles those that
//! have none or no projected variable, and serves the branch that agrees with it.

mod guide;
mod parts;
mod search;

use ubcount_dpll::parts::Board;
use ubcount_formula::{Budget, Count, Formula, Real};

use self::search::Search;
use crate::number::Number;
use crate::team::Team;

/// An exact count that can be run in slices.
pub struct Dense(Teams);

enum Teams {
    Whole(Team<Search<Count>>),
    Rounded(Team<Search<Real>>),
}

macro_rules! either {
    ($teams:expr, $team:ident => $value:expr) => {
        match $teams {
            Teams::Whole($team) => $value,
            Teams::Rounded($team) => $value,
        }
    };
}

impl Dense {
    /// `None` if the formula is too large. With `is_rounded`, the count is within
    /// [`ROUNDING_FACTOR`](crate::ROUNDING_FACTOR). The caches take up to about twice `bytes`.
    pub fn new(
        formula: &Formula,
        is_rounded: bool,
        bytes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let board = Board::new(formula)?;
        budget.spend(5 * formula.size() as u64);
        Some(Self(if is_rounded {
            Teams::Rounded(team(Search::new(formula, board, bytes, budget), true, formula))
        } else {
            Teams::Whole(team(Search::new(formula, board, bytes, budget), false, formula))
        }))
    }

    /// Makes the search follow a tree decomposition, if it finds one within the budget that is at most
    /// `widest` wide, and returns its width. Otherwise the search follows the variables' degrees. It
    /// must come before the first [`advance`](Self::advance).
    pub fn follow_order(&mut self, widest: usize, budget: &mut Budget) -> Option<usize> {
        either!(&mut self.0, team => team.members.first_mut()?.follow_order(widest, budget))
    }

    /// Whether large components often come again.
    pub fn is_repetitive(&self) -> bool {
        either!(&self.0, team => team.members.iter().any(Search::is_repetitive))
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        either!(&mut self.0, team => team.advance(budget))
    }

    /// A lower bound that holds with certainty.
    pub fn lower_bound(&self) -> Count {
        either!(&self.0, team => team.lower_bound())
    }

    /// About how much work is left, which may be infinite.
    pub fn estimated_work(&self) -> f64 {
        either!(&self.0, team => team.rest())
    }
}

fn team<N: Number>(first: Search<N>, is_rounded: bool, formula: &Formula) -> Team<Search<N>> {
    Team::new(Some(first), is_rounded, formula.multiplier())
}

#[cfg(test)]
mod tests {
    use ubcount_tests::tangles::tangle;

    use super::*;

    #[test]
    fn splitting_at_any_time_counts_each_model_once() {
        let mut splits = 0;
        for seed in 0..150 {
            let (formula, truth) = tangle(seed, seed % 3 == 0);
            let dense = Dense::new(&formula, false, 1 << 16, &mut Budget::unlimited());
            let Some(Dense(Teams::Whole(mut team))) = dense else { panic!("seed {seed}") };
            let count = loop {
                if let Some(count) = team.advance(&mut Budget::new(100 + 10 * seed)) {
                    break count;
                }
                assert!(team.lower_bound() <= truth);
                splits += usize::from(team.members.len() < 4 && team.split().is_some());
            };
            assert_eq!(count, truth, "seed {seed}");
        }
        assert!(splits > 300, "{splits}");
    }
}

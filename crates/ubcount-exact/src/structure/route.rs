//! The count of a formula as it is given, or after elimination of hidden variables by resolution.
//!
//! Resolution can make a formula trivial, but it also destroys the gates that the search lives on.

use std::sync::Arc;

use dashu_int::UBig;
use ubcount_formula::{Budget, Count, Formula};

use super::lower::lower;
use super::sum::Sum;

/// The work that one route does before the other has its turn: enough to keep caches warm, and to
/// count a small formula without ever reducing it.
const TURN: u64 = 2_000_000;
/// The turns that the routes share equally.
const EARLY_TURNS: u64 = 10;
/// The work of turning a formula into a network, for each variable and each occurrence of one.
const LOWERING_WORK: u64 = 20;
/// The work that a reduction may take, in the same measure. Half of this cuts many short.
const REDUCTION_WORK: u64 = 120;

/// Reducing and lowering cannot pause, so each starts only once its work has been paid for.
enum Stage {
    Unreduced(Arc<Formula>),
    Unlowered(Arc<Formula>),
    Counting { sum: Box<Sum>, multiplier: Count },
}

pub(super) struct Route {
    stage: Stage,
    /// Work that has been charged and not yet done.
    savings: u64,
    is_reducing: bool,
    spent: u64,
}

impl Route {
    pub(super) fn direct(formula: Arc<Formula>) -> Self {
        Self { stage: Stage::Unlowered(formula), is_reducing: false, savings: 0, spent: 0 }
    }

    pub(super) fn reducing(formula: Arc<Formula>) -> Self {
        Self { stage: Stage::Unreduced(formula), is_reducing: true, savings: 0, spent: 0 }
    }

    /// The route with the least rank has the next turn. A reduction that helps usually does so at
    /// once, so after its first turns it gets a quarter of them.
    pub(super) fn rank(&self) -> u64 {
        let turns = self.spent / TURN;
        turns + if self.is_reducing { 2 * turns.saturating_sub(EARLY_TURNS) } else { 0 }
    }

    /// The work left in the current turn.
    pub(super) fn rest_of_turn(&self) -> u64 {
        TURN - self.spent % TURN
    }

    /// Goes on until the count is known, or the budget or the memory ends.
    pub(super) fn advance(&mut self, memory_limit: usize, budget: &mut Budget) -> Option<Count> {
        let before = budget.spent();
        let is_done = loop {
            self.stage = match &mut self.stage {
                Stage::Unreduced(formula) => {
                    let price = REDUCTION_WORK * extent(formula);
                    if !save_up(&mut self.savings, price, budget) {
                        break false;
                    }
                    let mut effort = Budget::new(price);
                    let reduced = ubcount_simplify::reduce(formula, &mut effort).formula;
                    self.savings = effort.remaining();
                    Stage::Unlowered(Arc::new(reduced))
                }
                Stage::Unlowered(formula) => {
                    if !save_up(&mut self.savings, LOWERING_WORK * extent(formula), budget) {
                        break false;
                    }
                    let sum = Box::new(Sum::new(lower(formula), memory_limit));
                    Stage::Counting { sum, multiplier: formula.multiplier().clone() }
                }
                Stage::Counting { sum, .. } => break sum.advance(budget),
            };
        };
        self.spent += budget.spent() - before;
        is_done.then(|| self.bounds().0)
    }

    /// A lower and an upper bound, which are equal once the count is known.
    pub(super) fn bounds(&self) -> (Count, Count) {
        match &self.stage {
            Stage::Unreduced(formula) | Stage::Unlowered(formula) => {
                (Count::ZERO, formula.multiplier().clone() << formula.projection().len())
            }
            Stage::Counting { sum, multiplier } => {
                sum.bounds().map(|bound| &to_count(&bound) * multiplier).into()
            }
        }
    }

    pub(super) fn width(&self) -> Option<usize> {
        self.sum()?.width()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.sum().is_some_and(Sum::is_out_of_memory)
    }

    fn sum(&self) -> Option<&Sum> {
        match &self.stage {
            Stage::Counting { sum, .. } => Some(sum),
            _ => None,
        }
    }
}

fn extent(formula: &Formula) -> u64 {
    (formula.size() + formula.var_count()) as u64
}

/// Moves work from `budget` to `savings`. Returns whether these have reached `price`.
fn save_up(savings: &mut u64, price: u64, budget: &mut Budget) -> bool {
    let payment = budget.remaining().min(price.saturating_sub(*savings));
    budget.spend(payment);
    *savings += payment;
    *savings >= price && !budget.is_cancelled()
}

fn to_count(number: &UBig) -> Count {
    number.to_string().parse().expect("a natural number prints as decimal digits")
}

#[cfg(test)]
mod tests {
    use ubcount_tests::{brute_force, random};

    use super::*;

    #[test]
    fn the_reduced_formula_agrees_with_brute_force() {
        for mut formula in (0..1000).map(|seed| random::formula(seed, 14)) {
            formula.set_multiplier(Count::from(3));
            let expected = brute_force::count(&formula);
            let mut route = Route::reducing(Arc::new(formula));
            let mut slices =
                std::iter::repeat_with(|| route.advance(1 << 20, &mut Budget::new(500)));
            assert_eq!(slices.find_map(|count| count), Some(expected));
        }
    }
}

//! Several attempts at one network, which take turns until one ends.
//!
//! The time of a search varies by orders of magnitude with its recipe, and nothing that is known
//! beforehand tells which is best.

use dashu_int::UBig;
use ubcount_formula::Budget;

use super::attempt::{Attempt, Recipe};

use super::network::Network;

/// The first follows the decomposition and eliminates hidden variables, which wins on narrow
/// formulas. The second trusts propagation and conflicts, and survives where elimination blows up.
const RECIPES: [Recipe; 2] = [
    Recipe { hidden_rows: 32, fan_out: 3, depth_weight: 100.0, seed: 0 },
    Recipe { hidden_rows: 0, fan_out: 1, depth_weight: 2.0, seed: 1 },
];

/// The length of each recipe's turn. The first wins more often.
const SHARES: [u64; 2] = [2, 1];

/// The work of a turn for each node: enough to prepare and count an easy network in one.
const TURN_PER_NODE: u64 = 1500;
/// The least work of a turn, which keeps the processor's caches warm.
const LEAST_TURN: u64 = 1_000_000;

pub(super) struct Portfolio {
    network: Network,
    attempts: Vec<Attempt>,
    memory_limit: usize,
    turn: u64,
    /// The attempt whose turn it is, and the work for each share when this round ends.
    current: usize,
    target: u64,
}

impl Portfolio {
    pub(super) fn new(network: Network, memory_limit: usize) -> Self {
        let turn = LEAST_TURN.max(TURN_PER_NODE * network.size() as u64);
        Self { network, attempts: Vec::new(), memory_limit, turn, current: 0, target: turn }
    }

    /// The least width of the attempts so far.
    pub(super) fn width(&self) -> Option<usize> {
        self.attempts.iter().filter_map(|attempt| attempt.width).min()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.attempts.len() == RECIPES.len() && self.attempts.iter().all(Attempt::is_out_of_memory)
    }

    /// Goes on until the count is known, or the budget or the memory ends.
    pub(super) fn advance(&mut self, budget: &mut Budget) -> Option<UBig> {
        while !budget.is_exhausted() && !self.is_out_of_memory() {
            if self.current == self.attempts.len() {
                let memory = self.memory_limit / RECIPES.len();
                self.attempts.push(Attempt::new(
                    self.network.clone(),
                    RECIPES[self.current],
                    memory,
                ));
                budget.spend(8 * self.network.nodes.len() as u64);
            }
            let attempt = &mut self.attempts[self.current];
            let target = self.target * SHARES[self.current];
            let mut slice = budget.slice(target.saturating_sub(attempt.spent));
            let count = attempt.advance(&mut slice);
            attempt.spent += slice.spent();
            budget.spend(slice.spent());
            if count.is_some() {
                return count;
            }
            if attempt.spent >= target || attempt.is_out_of_memory() {
                self.current = (self.current + 1) % RECIPES.len();
                self.target += if self.current == 0 { self.turn } else { 0 };
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use ubcount_tests::{brute_force, random};

    use super::super::lower::lower;
    use super::*;

    #[test]
    fn each_recipe_agrees_with_brute_force() {
        for formula in (0..1500).map(|seed| random::formula(seed, 16)) {
            let expected = brute_force::count(&formula).to_u64().map(UBig::from);
            for recipe in RECIPES {
                let mut attempt = Attempt::new(lower(&formula), recipe, 1 << 20);
                assert_eq!(attempt.advance(&mut Budget::unlimited()), expected, "{formula:?}");
            }
        }
    }
}

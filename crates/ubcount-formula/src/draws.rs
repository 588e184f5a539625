//! What all methods that sample have in common.

use crate::{Assignment, Budget};

/// A source of independent projected models of one formula, each drawn in proportion to its weight.
pub trait Draws: Send {
    /// `count` draws, which depend on the seed and the count alone. Each has values that extend to exactly
    /// one projected model. `None` if `budget` is cancelled.
    fn draw(&mut self, seed: u64, count: usize, budget: &mut Budget) -> Option<Vec<Assignment>>;

    /// A source of the same draws, for another thread.
    fn fork(&self) -> Box<dyn Draws>;

    /// About the work of a call for `count` draws.
    fn work(&self, count: usize) -> f64;

    /// The chance of each model is within this factor of its share, up to rounding.
    fn factor(&self) -> f64 {
        1.0
    }
}

/// The assignment to `var_count` variables in which `lits` hold.
pub fn assignment(var_count: usize, lits: impl IntoIterator<Item = crate::Lit>) -> Assignment {
    let mut values = vec![None; var_count];
    lits.into_iter().for_each(|lit| values[lit.var().index()] = Some(lit.is_positive()));
    values
}

//! What stratified sampling needs of a backtracking search.

use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Assignment, Budget};
use ubcount_numbers::Real;

/// A search that is at a node. The children of a node share out its projected models.
pub(super) trait Tree: Send + Sync {
    fn boxed(&self) -> Box<dyn Tree>;

    /// A node is split if more draws than this are expected in it. A draw costs less than a node, but
    /// a split shrinks the proposal.
    fn most_draws(&self) -> f64;

    /// The weight of the node's proposal.
    fn proposal(&mut self, budget: &mut Budget) -> Real;

    /// Makes the node's children the next ones to come, unless it is a leaf. Returns whether it did,
    /// or `None` if the budget ends first.
    fn split(&mut self, budget: &mut Budget) -> Option<bool>;

    /// Goes to the next node. After the last it goes to the root, and returns false.
    fn proceed(&mut self, budget: &mut Budget) -> bool;

    /// Whether a draw from the proposal extends to a model. After `None`, which means that the budget
    /// has ended, the next call goes on with the same draw.
    fn draw(&mut self, rng: &mut Pcg64Mcg, budget: &mut Budget) -> Option<bool>;

    /// The last draw, which has extended to a model.
    fn model(&self) -> Assignment;
}

//! What stochastic enumeration needs to know of a formula.

use ubcount_formula::{Budget, Var};
use ubcount_numbers::Real;

/// A value for each variable of the formula, or for those that the oracle needs.
pub(super) type Model = Vec<bool>;

/// Finds models. It may miss any, but gives no false one.
pub(super) trait Oracle: Send {
    /// Any model, or `None` to be asked again.
    fn first(&mut self, budget: &mut Budget) -> Option<Model>;

    /// A model that agrees with `model` on `prefix` and differs on `var`; and for `model` and for
    /// that one, a guess at the share of the rest of the space that is left after `var`.
    fn children(
        &mut self,
        model: &Model,
        prefix: &[Var],
        var: Var,
        budget: &mut Budget,
    ) -> (Option<Model>, [Real; 2]);

    /// Starts a run with a population of `size`.
    fn prepare(&mut self, size: usize);
}

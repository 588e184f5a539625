//! What all exact methods have in common.

use ubcount_numbers::{Algebra, Count, Models};

use crate::Budget;

/// An exact count in the algebra `N`, multiplier included, which can be run in slices. Neither its
/// result nor its work depends on the threads.
pub trait ExactMethod<N: Algebra>: Send {
    /// Goes on until the result is known, `budget` ends, or it gives up.
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>>;

    /// Certain bounds on the count so far: a lower one, and perhaps an upper one.
    fn proven(&self) -> (Count, Option<Count>) {
        (Count::ZERO, None)
    }

    /// Whether it will never end, mostly for lack of memory.
    fn has_given_up(&self) -> bool {
        false
    }

    /// About how much work is left, if it can tell. That may be infinite.
    fn work_left(&self) -> Option<f64> {
        None
    }
}

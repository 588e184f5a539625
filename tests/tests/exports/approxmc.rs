//! The exports of `ubcount-approxmc` 0.1.0.

use ubcount_approxmc::Hashing;
use ubcount_formula::{Budget, Count, Formula, Interval, Tolerance};
use ubcount_solver::Backend;

traits! {
    Hashing: [Send];
}

functions! {
    fn Hashing::new(formula: &Formula) -> Hashing;
    fn Hashing::tolerance(this: Hashing, tolerance: Tolerance) -> Hashing;
    fn Hashing::seed(this: Hashing, seed: u64) -> Hashing;
    fn Hashing::backend(this: Hashing, backend: Backend) -> Hashing;
    fn Hashing::advance(this: &mut Hashing, budget: &mut Budget) -> Option<Count>;
    fn Hashing::enumerate(this: &mut Hashing, limit: usize, budget: &mut Budget) -> Option<Count>;
    fn Hashing::is_exact(this: &Hashing) -> bool;
    fn Hashing::rounds(this: &Hashing) -> (usize, usize);
    fn Hashing::estimated_work(this: &Hashing) -> Option<u64>;
    fn Hashing::bounds(this: &Hashing) -> Interval;
}

//! The exports of `ubcount-simplify` 0.1.0.

use ubcount_formula::{Budget, Formula, Subformula};
use ubcount_simplify::{normalize, recover_xors, reduce, split, strengthen};

functions! {
    fn normalize(formula: &Formula, budget: &mut Budget) -> Subformula;
    fn strengthen(formula: &Formula, budget: &mut Budget) -> Subformula;
    fn reduce(formula: &Formula, budget: &mut Budget) -> Subformula;
    fn split(formula: &Formula) -> Vec<Subformula>;
    fn recover_xors(formula: &Formula, budget: &mut Budget) -> Formula;
}

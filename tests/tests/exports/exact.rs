//! The exports of `ubcount-exact` 0.1.0.

use std::fmt::Debug;

use ubcount_circuit::Circuit;
use ubcount_exact::{Structure, Sweep};
use ubcount_formula::{Budget, Count, Formula, Interval};

traits! {
    Structure: [Send, Sync];
    Sweep: [Debug, Send, Sync];
}

functions! {
    fn Structure::new(formula: &Formula) -> Structure;
    fn Structure::memory_limit(this: Structure, bytes: usize) -> Structure;
    fn Structure::advance(this: &mut Structure, budget: &mut Budget) -> Option<Count>;
    fn Structure::bounds(this: &Structure) -> Interval;
    fn Structure::width(this: &Structure) -> Option<usize>;
    fn Structure::is_out_of_memory(this: &Structure) -> bool;
    fn Sweep::new(formula: &Formula, circuit: &Circuit, budget: &mut Budget) -> Option<Sweep>;
    fn Sweep::memory_limit(this: Sweep, bytes: usize) -> Sweep;
    fn Sweep::estimated_work(this: &Sweep) -> u64;
    fn Sweep::is_abandoned(this: &Sweep) -> bool;
    fn Sweep::lower_bound(this: &Sweep) -> Count;
    fn Sweep::advance(this: &mut Sweep, budget: &mut Budget) -> Option<Count>;
}

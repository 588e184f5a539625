//! The exports of `ubcount-sample` 0.1.0.

use ubcount_circuit::Circuit;
use ubcount_formula::{Budget, Count, Formula, Interval, Tolerance, VarSet};
use ubcount_sample::Sampler;
use ubcount_solver::Backend;

traits! {
    Sampler: [Send];
}

functions! {
    fn Sampler::new(formula: &Formula) -> Sampler;
    fn Sampler::through(formula: &Formula, support: &VarSet) -> Sampler;
    fn Sampler::tolerance(this: Sampler, tolerance: Tolerance) -> Sampler;
    fn Sampler::seed(this: Sampler, seed: u64) -> Sampler;
    fn Sampler::backend(this: Sampler, backend: Backend) -> Sampler;
    fn Sampler::circuit(this: Sampler, circuit: &Circuit) -> Sampler;
    fn Sampler::patience(this: Sampler, work: u64) -> Sampler;
    fn Sampler::simulates(this: &Sampler) -> bool;
    fn Sampler::is_two_sided(this: &Sampler) -> bool;
    fn Sampler::estimated_work(this: &Sampler) -> Option<u64>;
    fn Sampler::advance(this: &mut Sampler, budget: &mut Budget) -> Option<Count>;
    fn Sampler::bounds(this: &Sampler) -> Interval;
}

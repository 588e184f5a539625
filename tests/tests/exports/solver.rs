//! The exports of `ubcount-solver` 0.1.0.

use std::fmt::Debug;

use ubcount_formula::{Budget, Formula, Lit, Var, Xor};
use ubcount_solver::{Backend, Outcome, Solver};

reexports! {
    Outcome = ubcount_cdcl::Outcome;
}

traits! {
    Backend: [Copy, Debug, Default, Eq, Send, Sync];
    dyn Solver: [Send];
}

functions! {
    fn Backend::solver(this: Backend, formula: &Formula) -> Box<dyn Solver>;
    fn Solver::new_var(this: &mut dyn Solver) -> Var;
    fn Solver::add_clause(this: &mut dyn Solver, lits: &[Lit]);
    fn Solver::add_xor(this: &mut dyn Solver, xor: &Xor);
    fn Solver::open_scope(this: &mut dyn Solver);
    fn Solver::drop_scope(this: &mut dyn Solver);
    fn Solver::solve(this: &mut dyn Solver, assumptions: &[Lit], budget: &mut Budget) -> Outcome;
    fn Solver::value(this: &dyn Solver, lit: Lit) -> bool;
    fn Solver::core(this: &mut dyn Solver) -> Vec<Lit>;
    fn Solver::set_conflict_limit(this: &mut dyn Solver, limit: Option<u64>);
    fn Solver::suggest(this: &mut dyn Solver, lits: &[Lit]);
}

fn variants_of_backend() -> [Backend; 3] {
    [Backend::Auto, Backend::Cadical, Backend::Native]
}

fn engine_is_a_solver(engine: ubcount_cdcl::Engine) -> Box<dyn Solver> {
    Box::new(engine)
}

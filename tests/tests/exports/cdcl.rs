//! The exports of `ubcount-cdcl` 0.1.0.

use std::fmt::Debug;

use ubcount_cdcl::{Engine, Outcome};
use ubcount_formula::{Budget, Formula, Lit, Var, Xor};

traits! {
    Outcome: [Copy, Debug, Eq, Send, Sync];
    Engine: [Clone, Debug, Default, Send, Sync];
}

functions! {
    fn Engine::add_clause(this: &mut Engine, lits: &[Lit]);
    fn Engine::add_xor(this: &mut Engine, xor: &Xor);
    fn Engine::open_scope(this: &mut Engine);
    fn Engine::drop_scope(this: &mut Engine);
    fn Engine::core(this: &mut Engine) -> &[Lit];
    fn Engine::propagate<'a>(
        this: &'a mut Engine, assumptions: &[Lit], budget: &mut Budget
    ) -> Option<&'a [Lit]>;
    fn Engine::new() -> Engine;
    fn Engine::from_formula(formula: &Formula) -> Engine;
    fn Engine::new_var(this: &mut Engine) -> Var;
    fn Engine::value(this: &Engine, lit: Lit) -> bool;
    fn Engine::fixed(this: &Engine) -> &[Lit];
    fn Engine::set_phase(this: &mut Engine, lit: Lit);
    fn Engine::prefer(this: &mut Engine, var: Var);
    fn Engine::restart(this: &mut Engine);
    fn Engine::set_conflict_limit(this: &mut Engine, limit: Option<u64>);
    fn Engine::conflicts(this: &Engine) -> u64;
    fn Engine::solve(this: &mut Engine, assumptions: &[Lit], budget: &mut Budget) -> Outcome;
}

/// Callers may match without a wildcard, so a new variant is a break too.
fn variants_of_outcome(value: Outcome) {
    let (Outcome::Sat | Outcome::Unsat | Outcome::Unknown) = value;
}

//! The native engine behind the solver trait.

use ubcount_cdcl::Engine;
use ubcount_formula::{Budget, Lit, Var, Xor};

use crate::{Outcome, Solver};

impl Solver for Engine {
    fn new_var(&mut self) -> Var {
        self.new_var()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        self.add_clause(lits);
    }

    fn add_xor(&mut self, xor: &Xor) {
        self.add_xor(xor);
    }

    fn open_scope(&mut self) {
        self.open_scope();
    }

    fn drop_scope(&mut self) {
        self.drop_scope();
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Outcome {
        self.solve(assumptions, budget)
    }

    fn value(&self, lit: Lit) -> bool {
        self.value(lit)
    }

    fn core(&mut self) -> Vec<Lit> {
        self.core().to_vec()
    }

    fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.set_conflict_limit(limit);
    }

    fn suggest(&mut self, lits: &[Lit]) {
        self.restart();
        for &lit in lits {
            self.set_phase(lit);
            self.prefer(lit.var());
        }
    }
}

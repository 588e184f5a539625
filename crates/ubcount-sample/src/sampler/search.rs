//! Testing one draw by SAT calls. A call that the budget ends is taken up again, never dropped.

use ubcount_formula::{Budget, Lit, Var};
use ubcount_solver::{Outcome, Solver};

pub(crate) struct Search {
    solver: Box<dyn Solver>,
    /// Assumed to give a bound, one for each variable of the support.
    bound: Vec<Var>,
    /// Makes the support's assignment lexicographically less than the bound.
    is_less: Lit,
    assumptions: Vec<Lit>,
}

impl Search {
    /// `ordered` is the support if preimages are to be compared, and otherwise empty.
    pub(crate) fn new(mut solver: Box<dyn Solver>, ordered: &[Var]) -> Self {
        solver.set_conflict_limit(None);
        // Built from the last variable: `is_less` says that the values from here on are less.
        let mut is_less = solver.new_var().positive();
        solver.add_clause(&[!is_less]);
        let mut bound: Vec<Var> = Vec::new();
        for var in ordered.iter().rev() {
            let (limit, rest_is_less) = (solver.new_var(), is_less);
            is_less = solver.new_var().positive();
            solver.add_clause(&[!is_less, var.negative(), limit.positive()]);
            solver.add_clause(&[!is_less, var.negative(), rest_is_less]);
            solver.add_clause(&[!is_less, limit.positive(), rest_is_less]);
            bound.push(limit);
        }
        bound.reverse();
        Self { solver, bound, is_less, assumptions: Vec::new() }
    }

    /// Whether the draw extends to a model.
    pub(crate) fn extends(
        &mut self,
        draw: impl Iterator<Item = Lit>,
        budget: &mut Budget,
    ) -> Outcome {
        self.assumptions.clear();
        self.assumptions.extend(draw);
        budget.spend(self.assumptions.len() as u64 / 4);
        self.solver.solve(&self.assumptions, budget)
    }

    /// The values of `vars` in the model just found.
    pub(crate) fn values(&self, vars: &[Var]) -> Vec<Lit> {
        vars.iter().map(|var| var.lit(self.solver.value(var.positive()))).collect()
    }

    /// Whether a model with this `projection` is less on the support than the draw.
    pub(crate) fn has_less(
        &mut self,
        draw: impl Iterator<Item = Lit>,
        projection: &[Lit],
        budget: &mut Budget,
    ) -> Outcome {
        self.assumptions.clear();
        self.assumptions
            .extend(self.bound.iter().zip(draw).map(|(var, lit)| var.lit(lit.is_positive())));
        self.assumptions.push(self.is_less);
        self.assumptions.extend_from_slice(projection);
        self.solver.solve(&self.assumptions, budget)
    }
}

//! Enumerating the projected models of one cell, in a scope of the solver.

use ubcount_formula::{Budget, Lit, Var, Xor};
use ubcount_gf2::Echelon;
use ubcount_solver::{Outcome, Solver};

use crate::hash::Bits;

/// What a cell gave.
pub(crate) enum Next {
    Model(Bits),
    Exhausted,
    OutOfBudget,
}

/// The cell that is loaded in a solver.
pub(crate) struct Cell {
    /// The indices in the support that the XORs leave free. Within the cell they determine the
    /// rest, so a blocking clause needs only these.
    free: Vec<usize>,
}

impl Cell {
    /// Replaces the solver's scope by the cell of `system`.
    pub(crate) fn open(solver: &mut dyn Solver, support: &[Var], system: &Echelon) -> Self {
        solver.open_scope();
        if !system.is_consistent() {
            solver.add_clause(&[]);
        }
        for row in 0..system.rank() {
            let vars = system.columns_of(row).map(|index| support[index]);
            solver.add_xor(&Xor::new(vars, system.parity_of(row)));
        }
        Self { free: system.free_columns().collect() }
    }

    /// Excludes a model, which must be in this cell.
    pub(crate) fn block(&self, solver: &mut dyn Solver, support: &[Var], model: &Bits) {
        let differs =
            |&index: &usize| support[index].lit(model[index / 64] >> (index % 64) & 1 == 0);
        solver.add_clause(&self.free.iter().map(differs).collect::<Vec<Lit>>());
    }

    /// Finds one more model and excludes it.
    pub(crate) fn next(
        &self,
        solver: &mut dyn Solver,
        support: &[Var],
        budget: &mut Budget,
    ) -> Next {
        match solver.solve(&[], budget) {
            Outcome::Unknown => Next::OutOfBudget,
            Outcome::Unsat => Next::Exhausted,
            Outcome::Sat => {
                let word = |vars: &[Var]| {
                    let values = vars.iter().rev().map(|var| solver.value(var.positive()));
                    values.fold(0, |word, value| word << 1 | u64::from(value))
                };
                let model = support.chunks(64).map(word).collect();
                budget.spend(support.len() as u64 / 2);
                self.block(solver, support, &model);
                Next::Model(model)
            }
        }
    }
}

//! Lists the projected models of one formula with a SAT solver, in memory that does not grow with their number.
//!
//! Blocking every model would need a clause for each. This search splits the space instead. Invariant: of the
//! models in the current cube, only the current one has been given. If the solver finds a second, the cube is
//! split on a variable where the two differ, so that each half again has one given model. If it finds none, the
//! cube is done. That takes two SAT calls for each model, and the stack is no deeper than the projection is long.

use ubcount_formula::{Budget, Formula, Lit};
use ubcount_solver::{Backend, Outcome, Solver};

use crate::tuning::listing::{BLOCKED_LITERALS, SCOPES};

pub(super) struct Enumerator<'a> {
    formula: &'a Formula,
    backend: Backend,
    solver: Box<dyn Solver>,
    /// A literal of each projected variable: the model that was given last in the cube, if `has_begun`.
    model: Vec<Lit>,
    has_begun: bool,
    cube: Vec<Lit>,
    /// The splits whose second half is still to do, the latest last.
    splits: Vec<Split>,
    /// The literals in the blocking clauses of the open scope, and the scopes of this solver so far. Only the
    /// current model must be blocked. The other clauses stay a while, since dropping them restarts the search.
    blocked: usize,
    scopes: usize,
}

struct Split {
    /// The index in the cube of the literal that the two halves differ on.
    depth: usize,
    /// The indices at which the given models of the two halves differ.
    differences: Vec<u32>,
}

impl<'a> Enumerator<'a> {
    pub(super) fn new(formula: &'a Formula, backend: Backend) -> Self {
        let mut solver = backend.solver(formula);
        solver.open_scope();
        Self {
            formula,
            backend,
            solver,
            model: formula.projection().iter().map(|var| var.positive()).collect(),
            has_begun: false,
            cube: Vec::new(),
            splits: Vec::new(),
            blocked: 0,
            scopes: 0,
        }
    }

    /// The next model, or `Some(None)` after the last. `None` if `budget` ends.
    pub(super) fn next(&mut self, budget: &mut Budget) -> Option<Option<&[Lit]>> {
        loop {
            if self.has_begun {
                self.block_model();
            }
            match self.solver.solve(&self.cube, budget) {
                Outcome::Unknown => return None,
                Outcome::Sat => break,
                Outcome::Unsat => {
                    let Some(split) = self.splits.pop() else { return Some(None) };
                    self.flip(&split.differences);
                    self.cube.truncate(split.depth + 1);
                    self.cube[split.depth] = !self.cube[split.depth];
                }
            }
        }
        let differs = |&index: &u32| !self.solver.value(self.model[index as usize]);
        let differences: Vec<u32> = (0..self.model.len() as u32).filter(differs).collect();
        self.flip(&differences);
        if std::mem::replace(&mut self.has_begun, true) {
            self.cube.push(self.model[differences[0] as usize]);
            self.splits.push(Split { depth: self.cube.len() - 1, differences });
        }
        Some(Some(&self.model))
    }

    fn flip(&mut self, indices: &[u32]) {
        indices.iter().for_each(|&index| self.model[index as usize] = !self.model[index as usize]);
    }

    fn block_model(&mut self) {
        if self.blocked > BLOCKED_LITERALS {
            (self.blocked, self.scopes) = (0, self.scopes + 1);
            // Each scope leaves a variable behind.
            if self.scopes.is_multiple_of(SCOPES) {
                self.solver = self.backend.solver(self.formula);
            }
            self.solver.open_scope();
        }
        self.solver.add_clause(&Vec::from_iter(self.model.iter().map(|&lit| !lit)));
        self.blocked += self.model.len();
    }
}

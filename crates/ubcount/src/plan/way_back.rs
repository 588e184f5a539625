//! The one place where projected models of the parts, in any of their forms, become one of the input.

use ubcount_formula::{Assignment, Budget, Chooser, Count, Formula, Lit, Reconstruction, Var};
use ubcount_solver::{Backend, Outcome, Solver};

/// What splitting has dropped.
pub(super) struct WayBack {
    /// From the simplified formula to the input.
    pub(super) steps: Reconstruction,
    /// For each component, the open ones first: the numbers of its variables in the simplified formula.
    pub(super) origins: Vec<Vec<Var>>,
}

pub(super) struct Restorer<'a> {
    input: &'a Formula,
    back: &'a WayBack,
    backend: Backend,
    /// For the projected variables that a support has dropped.
    solver: Option<Box<dyn Solver>>,
}

impl<'a> Restorer<'a> {
    pub(super) fn new(input: &'a Formula, back: &'a WayBack, backend: Backend) -> Self {
        Self { input, back, backend, solver: None }
    }

    /// `models` has, for each component, a projected model of some form and that form's way back. Returns
    /// a literal of each projected variable of the input, ascending; `None` if `budget` ends.
    pub(super) fn restore<'b>(
        &mut self,
        models: impl Iterator<Item = (&'b Reconstruction, Assignment)>,
        chooser: &mut dyn Chooser,
        budget: &mut Budget,
    ) -> Option<Vec<Lit>> {
        let mut simplified = vec![None; self.back.origins.iter().map(Vec::len).sum()];
        for ((form, model), origin) in models.zip(&self.back.origins) {
            for (value, var) in form.undo(model, chooser).into_iter().zip(origin) {
                simplified.resize(simplified.len().max(var.index() + 1), None);
                simplified[var.index()] = value;
            }
        }
        let values = self.back.steps.undo(simplified, chooser);
        let known = |var: Var| Some(var.lit((*values.get(var.index())?)?));
        let projection = self.input.projection();
        projection.iter().map(known).collect::<Option<_>>().or_else(|| {
            let solver = self.solver.get_or_insert_with(|| self.backend.solver(self.input));
            let assumptions: Vec<Lit> = self.input.vars().filter_map(known).collect();
            let is_found = solver.solve(&assumptions, budget) == Outcome::Sat;
            let solved =
                |var: Var| known(var).unwrap_or_else(|| var.lit(solver.value(var.positive())));
            is_found.then(|| projection.iter().map(solved).collect())
        })
    }
}

/// Goes through every sequence of choices, as an odometer does.
#[derive(Default)]
pub(super) struct EveryChoice {
    /// Each choice of the current sequence, and its number of options.
    made: Vec<(usize, usize)>,
    next: usize,
}

impl EveryChoice {
    /// Starts the next sequence, and tells whether there is one.
    pub(super) fn advance(&mut self) -> bool {
        while self.made.pop_if(|(choice, options)| *choice + 1 == *options).is_some() {}
        self.next = 0;
        self.made.last_mut().map(|(choice, _)| *choice += 1).is_some()
    }
}

impl Chooser for EveryChoice {
    fn choose(&mut self, options: usize, _: Option<&[Count]>) -> usize {
        self.made.extend((self.next == self.made.len()).then_some((0, options)));
        self.next += 1;
        self.made[self.next - 1].0
    }
}

#[cfg(test)]
mod tests;

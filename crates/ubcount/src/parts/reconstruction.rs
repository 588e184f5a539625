//! The one place where projected models of the parts, in any of their forms, become one of the input.

use std::sync::Arc;

use ubcount_formula::{Assignment, Budget, Chooser, Formula, Lit, Reconstruction, Var};
use ubcount_numbers::Count;
use ubcount_solver::{Backend, Outcome, Solver};

use crate::form::Form;

/// What splitting has dropped.
pub(crate) struct Origins {
    /// From the simplified formula to the input.
    pub(crate) steps: Reconstruction,
    /// For each component, the open ones first: the numbers of its variables in the simplified formula.
    pub(crate) origins: Vec<Vec<Var>>,
}

pub(crate) struct Reconstructor<'a> {
    input: &'a Formula,
    back: &'a Origins,
    /// The variables that a restored model has.
    vars: Vec<Var>,
    solver: LazySolver,
}

/// A solver that is made when it is first needed.
struct LazySolver(Backend, Option<Box<dyn Solver>>);

impl LazySolver {
    /// Gives a value to each of `vars`, as some model of `formula` with `values` does. `None` if `budget` ends.
    fn extend(
        &mut self,
        formula: &Formula,
        values: &mut Assignment,
        vars: &[Var],
        budget: &mut Budget,
    ) -> Option<()> {
        values.resize(values.len().max(vars.last().map_or(0, |last| last.index() + 1)), None);
        if vars.iter().all(|var| values[var.index()].is_some()) {
            return Some(());
        }
        let solver = self.1.get_or_insert_with(|| self.0.solver(formula));
        let known: Vec<Lit> = formula
            .vars()
            .zip(&*values)
            .filter_map(|(var, value)| Some(var.lit((*value)?)))
            .collect();
        let outcome = solver.solve(&known, budget);
        assert!(outcome != Outcome::Unsat, "a derived model does not extend to one of its origin");
        (outcome == Outcome::Sat).then_some(())?;
        vars.iter().for_each(|var| values[var.index()] = Some(solver.value(var.positive())));
        Some(())
    }
}

/// Finds the projected variables of a part that the others determine.
pub(crate) struct Filler {
    part: Arc<Form>,
    projection: Vec<Var>,
    solver: LazySolver,
}

impl Filler {
    pub(crate) fn new(part: Arc<Form>, backend: Backend) -> Self {
        Self {
            projection: part.formula.projection().iter().collect(),
            part,
            solver: LazySolver(backend, None),
        }
    }

    /// The one projected model that `values` extend to. `None` if `budget` ends.
    pub(crate) fn fill(
        &mut self,
        mut values: Assignment,
        budget: &mut Budget,
    ) -> Option<Assignment> {
        let formula = &self.part.formula;
        values.resize(formula.var_count(), None);
        let is_open = self.projection.iter().any(|var| values[var.index()].is_none());
        for gate in
            self.part.circuit().filter(|_| is_open).iter().flat_map(|circuit| circuit.gates())
        {
            if gate.inputs().iter().all(|input| values[input.index()].is_some()) {
                values[gate.output().index()] =
                    Some(gate.evaluate(|var| values[var.index()] == Some(true)));
            }
        }
        self.solver.extend(formula, &mut values, &self.projection, budget)?;
        // Simplification may have changed what the existential variables mean.
        let lits = self.projection.iter().map(|var| var.lit(values[var.index()] == Some(true)));
        Some(ubcount_formula::assignment(formula.var_count(), lits))
    }
}

impl<'a> Reconstructor<'a> {
    pub(crate) fn new(input: &'a Formula, back: &'a Origins, backend: Backend) -> Self {
        Self {
            input,
            back,
            vars: input.projection().iter().collect(),
            solver: LazySolver(backend, None),
        }
    }

    /// Makes it extend each projected model to a whole one, or not.
    pub(crate) fn total_models(self, is_whole: bool) -> Self {
        if is_whole { Self { vars: self.input.vars().collect(), ..self } } else { self }
    }

    /// `models` has, for each component, a projected model of some form and that form's way back. Returns
    /// a literal of each projected variable of the input, ascending; `None` if `budget` ends.
    pub(crate) fn reconstruct<'b>(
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
        let mut values = self.back.steps.undo(simplified, chooser);
        self.solver.extend(self.input, &mut values, &self.vars, budget)?;
        Some(self.vars.iter().map(|var| var.lit(values[var.index()] == Some(true))).collect())
    }
}

/// Goes through every sequence of choices, as an odometer does.
#[derive(Default)]
pub(crate) struct EveryChoice {
    /// Each choice of the current sequence, and its number of options.
    made: Vec<(usize, usize)>,
    next: usize,
}

impl EveryChoice {
    /// Starts the next sequence, and tells whether there is one.
    pub(crate) fn advance(&mut self) -> bool {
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

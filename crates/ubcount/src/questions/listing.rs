//! Lists the projected models: those of each component over a small support, in every combination.

use std::ops::ControlFlow;

use ubcount_formula::{Assignment, Budget, Formula, Lit};
use ubcount_solver::{Backend, Outcome, Solver};

use crate::form::{Form, Setup, Wiring};
use crate::parts::reconstruction::{EveryChoice, Reconstructor};
use crate::parts::split::{self, Split};
use crate::settings::Settings;
use crate::{SupportChoice, derivations};

/// Returns whether `visit` has had all models.
pub(crate) fn models(
    input: &Formula,
    settings: &Settings,
    visit: &mut dyn FnMut(&[Lit]) -> ControlFlow<()>,
    budget: &mut Budget,
) -> bool {
    let input = &input.projected_on(input.projection().into_owned());
    let settings = &Settings { support: SupportChoice::Is, ..settings.clone() };
    let split = split::split(&input.lowered(), settings, budget);
    let restricted =
        |form| derivations::restricted(&Setup::certain(form, settings), &mut budget.overdraft());
    let forms = split.open.iter().map(restricted).collect::<Option<Vec<_>>>();
    forms.is_some_and(|forms| list(input, &split, forms, settings, visit, budget).is_some())
}

/// Lists through `forms`, one for each open part. `None` if that is cut short.
pub(crate) fn list(
    input: &Formula,
    split: &Split,
    forms: Vec<Form>,
    settings: &Settings,
    visit: &mut dyn FnMut(&[Lit]) -> ControlFlow<()>,
    budget: &mut Budget,
) -> Option<()> {
    let counted = split.counted.iter().map(|formula| Form::new(formula.clone(), Wiring::Unknown));
    let mut lists: Vec<List> =
        forms.into_iter().chain(counted).map(|form| List::new(form, settings.backend)).collect();
    let mut has_model = !split.settled.count.is_zero();
    for list in &mut lists {
        has_model = has_model && list.has_current(budget)?;
    }
    let mut reconstructor =
        Reconstructor::new(input, &split.back, settings.backend).whole(settings.all_variables);
    while has_model {
        let (mut choices, mut has_choice) = (EveryChoice::default(), true);
        while has_choice {
            let models =
                lists.iter().map(|list| (&list.form.back, list.found[list.current].clone()));
            let model = reconstructor
                .reconstruct(models, &mut choices, budget)
                .filter(|_| !budget.is_cancelled())?;
            visit(&model).continue_value()?;
            has_choice = choices.advance();
        }
        has_model = false;
        for list in &mut lists {
            list.current += 1;
            has_model = list.has_current(budget)?;
            if has_model {
                break;
            }
            list.current = 0;
        }
    }
    Some(())
}

/// The projected models of one component, found as they are needed.
struct List {
    form: Form,
    /// `None` once all are found.
    solver: Option<Box<dyn Solver>>,
    found: Vec<Assignment>,
    current: usize,
}

impl List {
    fn new(form: Form, backend: Backend) -> Self {
        Self { solver: Some(backend.solver(&form.formula)), form, found: Vec::new(), current: 0 }
    }

    /// `None` if `budget` ends.
    fn has_current(&mut self, budget: &mut Budget) -> Option<bool> {
        if let Some(solver) = self.solver.as_mut().filter(|_| self.current == self.found.len()) {
            match solver.solve(&[], budget) {
                Outcome::Unknown => return None,
                Outcome::Unsat => self.solver = None,
                Outcome::Sat => {
                    let mut model = vec![None; self.form.formula.var_count()];
                    let mut blocking = Vec::new();
                    for var in self.form.formula.projection().iter() {
                        let value = *model[var.index()].insert(solver.value(var.positive()));
                        blocking.push(var.lit(!value));
                    }
                    solver.add_clause(&blocking);
                    self.found.push(model);
                }
            }
        }
        Some(self.current < self.found.len())
    }
}

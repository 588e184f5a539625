//! Listing the projected models with a SAT solver, which blocks each one that it finds.

use ubcount_formula::{Budget, Count, Lit, Var};
use ubcount_solver::{Outcome, Solver};

use super::{Forecast, Known, Resumable, Started, Step};
use crate::problem::Setup;
use crate::tuning::{self, claim};
use crate::{Backend, Guarantee, Method, Technique};

struct Enumeration {
    solver: Box<dyn Solver>,
    projection: Vec<Var>,
    weights: Vec<Option<[Count; 2]>>,
    multiplier: Count,
    models: usize,
    /// The weight of the models so far.
    total: Count,
}

pub(crate) fn start(setup: &Setup<'_>, _: &mut Budget) -> Option<Started> {
    let formula = &setup.problem.formula;
    // Hashing lists the first models on the native engine, so the other solver gets its chance here.
    let is_second = setup.settings.method == Method::Auto && formula.xors().is_empty();
    let backend = match setup.settings.backend {
        Backend::Auto if is_second => Backend::Cadical,
        chosen => chosen,
    };
    let enumeration = Enumeration {
        solver: backend.solver(formula),
        projection: formula.projection().iter().collect(),
        weights: formula.weight_table(),
        multiplier: formula.multiplier().clone(),
        models: 0,
        total: Count::ZERO,
    };
    Some((Box::new(enumeration), setup.problem.support))
}

impl Enumeration {
    fn record_model(&mut self, budget: &mut Budget) {
        let differs = |var: &Var| var.lit(!self.solver.value(var.positive()));
        let blocking: Vec<Lit> = self.projection.iter().map(differs).collect();
        let weight = |lit: &Lit| {
            let pair = self.weights.get(lit.var().index())?.as_ref()?;
            Some(pair[usize::from(!lit.is_positive())].clone())
        };
        self.total += &Count::product(blocking.iter().filter_map(weight));
        self.models += 1;
        budget.spend((blocking.len() + self.total.bits() / 8) as u64 / 2);
        self.solver.add_clause(&blocking);
    }
}

impl Resumable for Enumeration {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        while !budget.is_exhausted() {
            match self.solver.solve(&[], budget) {
                Outcome::Sat if self.models == tuning::MOST_ENUMERATED => return Step::GaveUp,
                Outcome::Sat => self.record_model(budget),
                Outcome::Unsat => {
                    return Step::Counted(
                        self.bounds().lower,
                        Guarantee::Exact,
                        Technique::Enumeration,
                    );
                }
                // A solver that has run out of memory answers at once.
                Outcome::Unknown => budget.spend(1),
            }
        }
        Step::Unfinished
    }

    fn bounds(&self) -> Known {
        Known { lower: &self.total * &self.multiplier, ..Known::default() }
    }

    /// Models that come slowly are probably few.
    fn forecast(&self, spent: u64) -> Forecast {
        let is_slow = spent > tuning::SLOW_MODEL * (self.models as u64 + 1);
        Forecast::blind(if is_slow { claim::LIKELY } else { claim::LEAST })
    }
}

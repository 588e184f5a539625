//! Listing the projected models with a SAT solver, which blocks each one that it finds.

use ubcount_formula::{Budget, ExactMethod, Leaves, Lit, Var};
use ubcount_numbers::{Algebra, Count, Models};
use ubcount_solver::{Outcome, Solver};

use super::{Starter, Summation, TrackRecord};
use crate::form::Setup;
use crate::methods::Started;
use crate::methods::step::Forecast;
use crate::tuning::{self, priority};
use crate::{Backend, Method, Technique};

struct Enumeration<N> {
    solver: Box<dyn Solver>,
    projection: Vec<Var>,
    leaves: Leaves<N>,
    multiplier: N,
    models: usize,
    /// The weight of the models so far.
    total: Models<N>,
}

pub(crate) struct BlockingClauses;

impl Starter for BlockingClauses {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        summation: Summation<'_, N>,
        _: &mut Budget,
    ) -> Option<Started> {
        let formula = summation.formula;
        // Hashing lists the first models on the native engine, so the other solver gets its chance here.
        let is_second = setup.settings.method == Method::Auto && formula.xors().is_empty();
        let backend = match setup.settings.backend {
            Backend::Auto if is_second => Backend::Cadical,
            chosen => chosen,
        };
        let enumeration = Enumeration {
            solver: backend.solver(formula),
            projection: formula.projection().iter().collect(),
            leaves: summation.leaves.clone(),
            multiplier: N::leaf(formula.multiplier()),
            models: 0,
            total: Models::NONE,
        };
        // Models that come slowly are probably few.
        let judge = |&Enumeration { models, .. }: &Enumeration<N>, record: &TrackRecord| {
            let is_slow = record.work > tuning::SLOW_MODEL * (models as u64 + 1);
            let priority =
                if models < tuning::FEW_MODELS { priority::LIKELY } else { priority::UNLIKELY };
            Some(Forecast::unknown(if is_slow { priority } else { priority::LEAST }))
        };
        Some((
            summation.into_method(enumeration, Technique::Enumeration, judge),
            setup.form.support,
        ))
    }
}

impl<N: Algebra> Enumeration<N> {
    fn record_model(&mut self, budget: &mut Budget) {
        let differs = |var: &Var| var.lit(!self.solver.value(var.positive()));
        let blocking: Vec<Lit> = self.projection.iter().map(differs).collect();
        let mut model = Models(Some(self.multiplier.clone()));
        for lit in blocking.iter().take_while(|_| !self.leaves.is_empty()) {
            if let Some(leaf) = self.leaves.get(lit.var(), Some(!lit.is_positive())) {
                model.scale(leaf);
                budget.spend(model.bits() as u64 / 256);
            }
        }
        self.total.add(&model);
        self.models += 1;
        budget.spend((blocking.len() + self.total.bits() / 8) as u64 / 2);
        self.solver.add_clause(&blocking);
    }
}

impl<N: Algebra> ExactMethod<N> for Enumeration<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !budget.is_exhausted() && !self.has_given_up() {
            match self.solver.solve(&[], budget) {
                Outcome::Sat => self.record_model(budget),
                Outcome::Unsat => return Some(self.total.clone()),
                // A solver that has run out of memory answers at once.
                Outcome::Unknown => budget.spend(1),
            }
        }
        None
    }

    fn proven(&self) -> (Count, Option<Count>) {
        (self.total.lower_bound(), None)
    }

    fn has_given_up(&self) -> bool {
        self.models > tuning::MOST_ENUMERATED
    }
}

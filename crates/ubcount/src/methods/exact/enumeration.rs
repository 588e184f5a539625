//! Listing the projected models with a SAT solver, which blocks each one that it finds.

use ubcount_formula::{Algebra, Budget, Lit, Models, Var};
use ubcount_solver::{Outcome, Solver};

use super::{Starter, counted};
use crate::methods::{Forecast, Known, Resumable, Started, Step};
use crate::problem::Setup;
use crate::tuning::{self, claim};
use crate::{Backend, Method, Technique};

struct Enumeration<N> {
    solver: Box<dyn Solver>,
    projection: Vec<Var>,
    weights: Vec<Option<[N; 2]>>,
    multiplier: N,
    models: usize,
    /// The weight of the models so far.
    total: Models<N>,
    is_over: bool,
}

pub(crate) struct Listing;

impl Starter for Listing {
    fn start<N: Algebra>(setup: &Setup<'_>, _: &mut Budget) -> Option<Started> {
        let formula = &setup.problem.formula;
        // Hashing lists the first models on the native engine, so the other solver gets its chance here.
        let is_second = setup.settings.method == Method::Auto && formula.xors().is_empty();
        let backend = match setup.settings.backend {
            Backend::Auto if is_second => Backend::Cadical,
            chosen => chosen,
        };
        let leaves = |pair: &Option<[_; 2]>| pair.as_ref().map(|pair| pair.each_ref().map(N::leaf));
        let enumeration = Enumeration {
            solver: backend.solver(formula),
            projection: formula.projection().iter().collect(),
            weights: formula.weight_table().iter().map(leaves).collect(),
            multiplier: N::leaf(formula.multiplier()),
            models: 0,
            total: Models::NONE,
            is_over: false,
        };
        Some((Box::new(enumeration), setup.problem.support))
    }
}

impl<N: Algebra> Enumeration<N> {
    fn record_model(&mut self, budget: &mut Budget) {
        let differs = |var: &Var| var.lit(!self.solver.value(var.positive()));
        let blocking: Vec<Lit> = self.projection.iter().map(differs).collect();
        let mut model = Models(Some(self.multiplier.clone()));
        for lit in blocking.iter().take_while(|_| !self.weights.is_empty()) {
            if let Some(pair) = &self.weights[lit.var().index()] {
                model.scale(&pair[usize::from(!lit.is_positive())]);
                budget.spend(model.bits() as u64 / 256);
            }
        }
        self.total.add(&model);
        self.models += 1;
        budget.spend((blocking.len() + self.total.bits() / 8) as u64 / 2);
        self.solver.add_clause(&blocking);
    }
}

impl<N: Algebra> Resumable for Enumeration<N> {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        while !budget.is_exhausted() {
            match self.solver.solve(&[], budget) {
                Outcome::Sat if self.models == tuning::MOST_ENUMERATED => return Step::GaveUp,
                Outcome::Sat => self.record_model(budget),
                Outcome::Unsat => {
                    self.is_over = true;
                    return counted(&self.total, Technique::Enumeration);
                }
                // A solver that has run out of memory answers at once.
                Outcome::Unknown => budget.spend(1),
            }
        }
        Step::Unfinished
    }

    fn bounds(&self) -> Known {
        let all = self.total.bounds().map(Known::from).unwrap_or_default();
        if self.is_over { all } else { Known { upper: None, ..all } }
    }

    /// Models that come slowly are probably few.
    fn forecast(&self, spent: u64) -> Forecast {
        let is_slow = spent > tuning::SLOW_MODEL * (self.models as u64 + 1);
        let claim = if self.models < tuning::FEW_MODELS { claim::LIKELY } else { claim::UNLIKELY };
        Forecast::blind(if is_slow { claim } else { claim::LEAST })
    }
}

//! Listing the projected models with a SAT solver, which blocks each one that it finds.
//!
//! Past a few models it asks for ones that differ on a literal which all so far share. If there is
//! none, every projection has a model with that literal, and it is fixed (the *backbone*: Janota,
//! Lynce and Marques-Silva, 2015). Where that fixes much, the exact methods start again on the rest.

use ubcount_formula::{Algebra, Budget, Lit, Models, Var};
use ubcount_solver::{Outcome, Solver};

use super::{Starter, counted};
use crate::forms::Form;
use crate::methods::{Forecast, Known, Resumable, Started, Step};
use crate::problem::{Problem, Setup, Wiring};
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
    /// The literals that hold in each model so far, and are not known to hold in the others.
    candidates: Vec<Lit>,
    /// The formula with those that are known to, until it is handed on, and their number.
    pinned: Option<Problem>,
    fixed: usize,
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
            candidates: formula.vars().flat_map(|var| [var.negative(), var.positive()]).collect(),
            pinned: Some(setup.problem.with_same_models(formula.clone(), Wiring::Unknown)),
            fixed: 0,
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
        budget.spend(self.candidates.len() as u64 / 2);
        self.candidates.retain(|&lit| self.solver.value(lit));
        budget.spend((blocking.len() + self.total.bits() / 8) as u64 / 2);
        self.solver.add_clause(&blocking);
    }

    /// The negation of the candidate that is tested next, if it is time for that.
    fn question(&self) -> Option<Lit> {
        self.candidates.last().filter(|_| self.models >= tuning::PLAIN_MODELS).map(|&lit| !lit)
    }

    fn fix(&mut self, lit: Lit) {
        self.solver.add_clause(&[lit]);
        self.pinned.iter_mut().for_each(|pinned| pinned.formula.add_clause([lit]));
        self.candidates.pop();
        self.fixed += 1;
    }
}

impl<N: Algebra> Resumable for Enumeration<N> {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        while !budget.is_exhausted() {
            let question = self.question();
            match self.solver.solve(question.as_slice(), budget) {
                Outcome::Unsat if let Some(lit) = question => self.fix(!lit),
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

    fn take_form(&mut self) -> Option<(Form, Problem)> {
        let pinned = self.pinned.take_if(|_| self.candidates.is_empty())?;
        let vars = pinned.formula.var_count();
        tracing::info!(fixed = self.fixed, of = vars, "backbone");
        (self.fixed * tuning::VARS_PER_FIXED >= vars).then_some((Form::Pinned, pinned))
    }

    fn bounds(&self) -> Known {
        let all = self.total.bounds().map(Known::from).unwrap_or_default();
        if self.is_over { all } else { Known { upper: None, ..all } }
    }

    /// Models that come slowly are probably few.
    fn forecast(&self, spent: u64) -> Forecast {
        let is_slow = spent > tuning::SLOW_MODEL * (self.models as u64 + 1);
        let is_fixing = self.fixed > 0 && !self.candidates.is_empty();
        let has_lost = self.models >= tuning::PLAIN_MODELS && self.candidates.is_empty();
        Forecast::blind(match (is_slow, is_fixing) {
            (true, _) if has_lost => claim::UNLIKELY,
            (true, true) => claim::CLOSING_IN,
            (true, false) => claim::LIKELY,
            (false, true) => claim::PLAIN,
            (false, false) => claim::LEAST,
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;
    use ubcount_formula::{Count, Formula, Tolerance, VarSet};
    use ubcount_tests::{brute_force, random};

    use super::*;
    use crate::forms;
    use crate::settings::{Goal, Settings};

    #[test]
    fn fixing_what_all_listed_models_share_keeps_the_count() {
        let mut pinned_forms = 0;
        for seed in 0..200 {
            let (rng, mut formula) = (&mut Pcg64::seed_from_u64(seed), Formula::new(14));
            let vars: Vec<Var> = formula.vars().collect();
            (0..14).for_each(|at| formula.add_clause(random::lits(&vars, 1 + at.min(2), rng)));
            formula.set_projection(VarSet::first(10 + seed as usize % 5));
            let (truth, settings) = (brute_force::count(&formula), &Settings::default());
            let (goal, tolerance) = (Goal::Count, Tolerance::default());
            let problem = &Problem::new(formula, Wiring::Unknown);
            let setup = Setup { problem, goal, settings, tolerance, seed, rounds: false };
            let (mut method, _) =
                Listing::start::<Count>(&setup, &mut Budget::unlimited()).unwrap();
            while method.advance(&mut Budget::new(1)) == Step::Unfinished {
                if let Some((_, pinned)) = method.take_form() {
                    let setup = &Setup { problem: &pinned, ..setup };
                    let smaller = forms::propagated(setup, &mut Budget::unlimited()).unwrap();
                    assert_eq!(brute_force::count(&smaller.formula), truth, "seed {seed}");
                    pinned_forms += 1;
                }
            }
            assert_eq!(method.bounds().lower, truth, "seed {seed}");
        }
        assert!(pinned_forms >= 20, "{pinned_forms}");
    }
}

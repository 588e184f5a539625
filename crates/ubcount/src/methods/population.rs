//! A lower bound and an estimate by stochastic enumeration or by dives. Neither gives a count by itself.

use ubcount_formula::Budget;
use ubcount_sample::{Dives, Population};

use super::{Forecast, Known, Resumable, Started, Step};
use crate::problem::Setup;
use crate::tuning::{self, claim};

struct Enumerating {
    population: Population,
    claim: f64,
}

pub(crate) fn by_solving(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    budget.spend(10 * setup.problem.formula.size() as u64);
    let population = Population::solving(&setup.problem.formula, setup.tolerance, setup.seed);
    Some((Box::new(Enumerating { population, claim: claim::PLAIN }), setup.problem.support))
}

/// Needs a circuit with hidden inputs: where they are projected, SAT calls are easy.
pub(crate) fn by_simulation(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (formula, gates) = (&setup.problem.formula, setup.problem.gates()?);
    setup.problem.projected_inputs().is_none().then_some(())?;
    budget.spend(10 * formula.size() as u64);
    let narrowed = formula.narrowed_to(&gates.independent_support(&formula.projection()));
    let population =
        Population::simulating(&narrowed, gates.circuit(), setup.tolerance, setup.seed);
    Some((Box::new(Enumerating { population, claim: claim::UNLIKELY }), setup.problem.support))
}

impl Resumable for Enumerating {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        self.population.advance(budget);
        Step::Unfinished
    }

    fn bounds(&self) -> Known {
        Known {
            lower: self.population.lower_bound(),
            upper: None,
            estimate: self.population.estimate(),
        }
    }

    fn forecast(&self, spent: u64) -> Forecast {
        Forecast::fading(self.claim, spent / 3)
    }
}

/// With its claim.
struct Diving(Dives, f64);

pub(crate) fn by_dives(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (formula, gates) = (&setup.problem.formula, setup.problem.gates()?);
    budget.spend(12 * formula.size() as u64);
    let formula = &formula.narrowed_to(&gates.independent_support(&formula.projection()));
    let is_long = formula.projection().len() > tuning::DIVING_SUPPORT;
    let dives = Dives::new(formula, setup.tolerance, setup.seed)?;
    Some((
        Box::new(Diving(dives, if is_long { claim::PLAIN } else { claim::LEAST })),
        setup.problem.support,
    ))
}

impl Resumable for Diving {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        self.0.advance(budget);
        Step::Unfinished
    }

    fn bounds(&self) -> Known {
        Known { lower: self.0.lower_bound(), upper: None, estimate: self.0.estimate() }
    }

    fn forecast(&self, spent: u64) -> Forecast {
        Forecast::fading(self.1, spent)
    }
}

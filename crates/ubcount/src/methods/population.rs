//! A lower bound and an estimate by stochastic enumeration or by dives. Neither gives a count by itself.

use ubcount_formula::Budget;
use ubcount_sample::{Dives, Population};

use super::step::{Forecast, Known, Step};
use super::{Resumable, Started};
use crate::form::Setup;
use crate::tuning::{self, priority};

struct StochasticEnumeration {
    population: Population,
    priority: f64,
}

pub(crate) fn by_solving(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    budget.spend(10 * setup.form.formula.size() as u64);
    let population = Population::solving(&setup.form.formula, setup.tolerance, setup.seed);
    Some((
        Box::new(StochasticEnumeration { population, priority: priority::PLAIN }),
        setup.form.support,
    ))
}

/// Needs a circuit with existential inputs: where they are projected, SAT calls are easy.
pub(crate) fn by_simulation(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (formula, gates) = (&setup.form.formula, setup.form.gates()?);
    setup.form.projected_inputs().is_none().then_some(())?;
    budget.spend(10 * formula.size() as u64);
    let narrowed = formula.narrowed_to(&gates.independent_support(&formula.projection()));
    let population =
        Population::simulating(&narrowed, gates.circuit(), setup.tolerance, setup.seed);
    Some((
        Box::new(StochasticEnumeration { population, priority: priority::UNLIKELY }),
        setup.form.support,
    ))
}

impl Resumable for StochasticEnumeration {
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
        Forecast::fading(self.priority, spent / 3)
    }
}

/// With its priority.
struct Diving(Dives, f64);

pub(crate) fn by_dives(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (formula, gates) = (&setup.form.formula, setup.form.gates()?);
    budget.spend(12 * formula.size() as u64);
    let formula = &formula.narrowed_to(&gates.independent_support(&formula.projection()));
    let is_long = formula.projection().len() > tuning::DIVING_SUPPORT;
    let dives = Dives::new(formula, setup.tolerance, setup.seed)?;
    Some((
        Box::new(Diving(dives, if is_long { priority::PLAIN } else { priority::LEAST })),
        setup.form.support,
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

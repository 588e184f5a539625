//! Draws at the frontier of a backtracking search.

use ubcount_formula::{Budget, Draws};
use ubcount_numbers::Count;
use ubcount_sample::Stratified;

use super::step::{Forecast, Known, Step};
use super::{Resumable, Started};
use crate::form::Setup;
use crate::tuning::{self, priority};
use crate::{Guarantee, Technique};

pub(crate) fn start(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let stratified = Stratified::new(&setup.form.formula, setup.tolerance, setup.seed, budget)?;
    Some((Box::new(stratified), setup.form.support))
}

pub(crate) fn over_choices(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let Setup { form, tolerance, seed, .. } = *setup;
    let stratified = Stratified::over_choices(&form.formula, tolerance, seed, budget)?;
    Some((Box::new(stratified), form.support))
}

impl Resumable for Stratified {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        match self.advance(budget) {
            Some(count) if count.is_zero() => Step::no_model(Technique::DenseSearch),
            count => Step::of(count, Guarantee::Approximate, Technique::StratifiedSampling),
        }
    }

    fn refine(&mut self, budget: &mut Budget) -> Option<Known> {
        let bounds = self.refine(budget);
        Some(Known { estimate: self.estimate(), ..bounds.into() })
    }

    fn into_draws(self: Box<Self>, _: &Count) -> Option<Box<dyn Draws>> {
        (*self).into_draws()
    }

    fn bounds(&self) -> Known {
        Known { estimate: self.estimate(), ..self.bounds().into() }
    }

    fn forecast(&self, spent: u64) -> Forecast {
        let priority =
            if spent < tuning::TRIAL_WORK { priority::PLAIN } else { priority::UNLIKELY };
        Forecast { left: self.estimated_work(), ..Forecast::unknown(priority) }
    }
}

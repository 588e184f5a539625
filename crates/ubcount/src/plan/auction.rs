//! The race for something else than a count: a signed sum, a circuit or a source of samples.
//!
//! The parts take their turns one after another. Each attempt ends with an *offer*, which has a price: the
//! work that is still to do with it. The cheapest wins once the race has taken a fair share of that price.
//! Samples are drawn only after that and on other random numbers, so the choice adds no bias.

use std::sync::Arc;

use ubcount_formula::{Budget, Formula};

use super::executor::Executor;
use super::part::Part;
use super::routes::Routes;
use super::split::{self, Split};
use super::{Observers, turn};
use crate::methods::Product;
use crate::problem::Problem;
use crate::settings::{Goal, Settings};
use crate::{Bounds, Error, Method, Phase, Progress, Technique, tuning};

pub(super) struct Offer {
    pub(super) product: Product,
    /// The form that it is about, and whether that has the part's own projection and variables.
    pub(super) form: Arc<Problem>,
    pub(super) is_direct: bool,
    pub(super) technique: Technique,
    pub(super) rows: Vec<&'static str>,
    pub(super) price: u64,
}

impl Offer {
    /// The work after which a race takes this offer, which came after `spent`.
    pub(super) fn deadline(&self, goal: Goal, settings: &Settings, spent: u64) -> u64 {
        let wait = match goal {
            _ if self.price == 0 => 0,
            // Exact marginals are worth more than their price.
            Goal::Marginals(_) if settings.method == Method::Auto => {
                self.price.clamp(tuning::EXACT_MARGINALS[0], tuning::EXACT_MARGINALS[1])
            }
            _ => (self.price / 2).min(tuning::LONGEST_AUCTION),
        };
        if wait < tuning::LONGEST_AUCTION { wait } else { wait + 2 * spent }
    }
}

/// Why there is no offer.
#[derive(Debug)]
pub(super) enum Failed {
    NoModel,
    Stopped,
    Error(Error),
}

/// An input in independent parts, none of which is settled.
pub(super) struct Parts {
    /// The largest is last.
    pub(super) problems: Vec<Arc<Problem>>,
    pub(super) routes: Routes,
}

impl Parts {
    pub(super) fn of(
        input: &Formula,
        settings: &Settings,
        observers: Observers<'_>,
        budget: &mut Budget,
    ) -> Result<Self, Failed> {
        tell(observers, Phase::Simplify);
        let Split { settled, open, back, .. } =
            split::split(input, settings, budget).reopened(budget);
        if settled.count.is_zero() {
            return Err(Failed::NoModel);
        }
        Ok(Self { problems: open.into_iter().map(Arc::new).collect(), routes: Routes(back) })
    }

    /// The offer for each part.
    pub(super) fn offers(
        &self,
        goal: Goal,
        settings: &Settings,
        observers: Observers<'_>,
        budget: &mut Budget,
    ) -> Result<Vec<Offer>, Failed> {
        let shares = Part::shares(self.problems.iter().map(|problem| &**problem), settings);
        let offer = |(problem, own): (_, Settings)| {
            best_offer(
                problem,
                goal,
                Settings { memory: settings.memory, ..own },
                observers,
                budget,
            )
        };
        self.problems.iter().zip(shares).map(offer).collect()
    }
}

/// The work goes on `budget`.
pub(super) fn best_offer(
    problem: &Arc<Problem>,
    goal: Goal,
    settings: Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Offer, Failed> {
    let (executor, limit) = (&Executor::new(budget), settings.work_limit);
    let failed = |conflict| Failed::Error(Error::from(conflict));
    let mut parts = [Part::new(Arc::clone(problem), goal, settings, executor).map_err(failed)?];
    executor.employ(|scope| {
        let mut spent = 0;
        while parts[0].is_open() && !budget.is_cancelled() && spent < limit {
            parts[0].grant_turn();
            tell(
                observers,
                if parts[0].is_about_to_search() { Phase::Support } else { Phase::Count },
            );
            spent += turn(&mut parts, executor, scope).map_err(failed)?;
        }
        budget.spend(spent);
        Ok(())
    })?;
    tell(observers, Phase::Count);
    let [part] = parts;
    match part.offer {
        _ if part.evidence.finding.is_some() => Err(Failed::NoModel),
        Some((offer, _)) => Ok(offer),
        None if part.is_open() || budget.is_cancelled() => Err(Failed::Stopped),
        None => Err(Failed::Error(Error::OutOfReach)),
    }
}

fn tell(observers: Observers<'_>, phase: Phase) {
    let bounds = Bounds { lower_log2: None, upper_log2: Some(f64::INFINITY) };
    (observers.progress)(&Progress {
        phase,
        support: None,
        rounds_done: 0,
        rounds_total: 0,
        bounds,
        estimate_log2: None,
        left: None,
    });
}

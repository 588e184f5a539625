//! Exact search on a circuit of small tables, with component caching and clause learning.

use ubcount_exact::{Strategy, Structure};
use ubcount_formula::Budget;

use super::{Forecast, Known, Resumable, Started, Step};
use crate::problem::Setup;
use crate::tuning::{self, claim};
use crate::{Guarantee, Technique};

struct Search {
    structure: Structure,
    guarantee: Guarantee,
    /// Its claim, as a share of that of the first strategy.
    share: f64,
}

pub(crate) fn by_decomposition(setup: &Setup<'_>, _: &mut Budget) -> Option<Started> {
    Some(start(setup, Strategy::Decomposition, 1.0))
}

pub(crate) fn by_conflicts(setup: &Setup<'_>, _: &mut Budget) -> Option<Started> {
    Some(start(setup, Strategy::Conflicts, 0.5))
}

fn start(setup: &Setup<'_>, strategy: Strategy, share: f64) -> Started {
    let is_rounded = setup.rounds_weights();
    let structure = Structure::new(&setup.problem.formula).memory_limit(setup.cache_bytes());
    let structure = structure.strategy(strategy).rounded(is_rounded);
    let guarantee = if is_rounded { Guarantee::Approximate } else { Guarantee::Exact };
    (Box::new(Search { structure, guarantee, share }), setup.problem.support)
}

impl Resumable for Search {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        match self.structure.advance(budget) {
            None if self.structure.is_out_of_memory() => Step::GaveUp,
            count => Step::of(count, self.guarantee, Technique::Structure),
        }
    }

    fn bounds(&self) -> Known {
        self.structure.bounds().into()
    }

    fn forecast(&self) -> Forecast {
        let claim = match self.structure.width() {
            Some(width) if width <= tuning::NARROW_WIDTH => claim::LIKELY,
            Some(width) if width > tuning::HOPELESS_WIDTH => claim::UNLIKELY,
            _ => claim::PLAIN,
        };
        Forecast::blind(self.share * claim)
    }
}

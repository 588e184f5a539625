//! Exact counting by structure.
//!
//! A formula becomes a `network` of small truth tables, and that a signed `sum` of simpler ones.
//! Each goes down a `pipeline`: the steps of `prepare`, then an order of the variables, then the
//! `search`.

mod network;
mod pipeline;
mod prepare;
mod problem;
mod search;
mod sum;
mod truth_table;

use ubcount_formula::{Budget, Count, Formula, Interval, Real};

use self::pipeline::Recipe;
use self::prepare::lower::lower;
use self::sum::Sum;
use crate::number::ROUNDING_FACTOR;

/// The work of turning a formula into a network, for each variable and each occurrence of one.
const LOWERING_WORK: u64 = 20;

/// How a search is prepared and steered. Its time varies by orders of magnitude with this, and
/// nothing that is known beforehand tells which is best.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Follow the decomposition and eliminate hidden variables, which wins on narrow formulas.
    Decomposition,
    /// Trust propagation and conflicts, which survives where elimination blows up.
    Conflicts,
}

impl Strategy {
    fn recipe(self) -> Recipe {
        match self {
            Self::Decomposition => {
                Recipe { hidden_rows: 32, fan_out: 3, depth_weight: 100.0, seed: 0 }
            }
            Self::Conflicts => Recipe { hidden_rows: 0, fan_out: 1, depth_weight: 2.0, seed: 1 },
        }
    }
}

enum Stage {
    /// Lowering cannot pause, so it starts only once this much more work has been paid for it.
    Unlowered(Formula, u64),
    Whole(Box<Sum<Count>>),
    Rounded(Box<Sum<Real>>),
}

/// An exact projected count by search with component caching, which can be run in slices.
///
/// It is fast where the formula has a narrow tree decomposition, however many models there are.
///
/// ```
/// use ubcount_exact::Structure;
/// use ubcount_formula::{Budget, Count, Formula};
///
/// // Each of 80 variables implies the next.
/// let mut formula = Formula::new(80);
/// for (from, to) in formula.vars().zip(formula.vars().skip(1)) {
///     formula.add_clause([from.negative(), to.positive()]);
/// }
/// let mut structure = Structure::new(&formula);
/// let count = loop {
///     if let Some(count) = structure.advance(&mut Budget::new(1000)) {
///         break count;
///     }
/// };
/// assert_eq!(count, Count::from(81));
/// ```
pub struct Structure {
    stage: Stage,
    multiplier: Count,
    strategy: Strategy,
    is_rounded: bool,
    memory_limit: usize,
}

impl Structure {
    /// A count of `formula` that has not started. This only copies the formula.
    pub fn new(formula: &Formula) -> Self {
        let price = LOWERING_WORK * (formula.size() + formula.var_count()) as u64;
        Self {
            stage: Stage::Unlowered(formula.clone(), price),
            multiplier: formula.multiplier().clone(),
            strategy: Strategy::Decomposition,
            is_rounded: false,
            memory_limit: 1 << 30,
        }
    }

    /// Limits the caches to about `bytes` in all; the default is 1 GiB. They grow as needed, and
    /// forget entries at the limit. Set it before the count starts.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    #[doc(hidden)]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Whether to count in floating point, to within [`ROUNDING_FACTOR`].
    #[doc(hidden)]
    pub fn rounded(self, is_rounded: bool) -> Self {
        Self { is_rounded, ..self }
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        if let Stage::Unlowered(formula, owed) = &mut self.stage {
            let payment = budget.remaining().min(*owed);
            budget.spend(payment);
            *owed -= payment;
            if *owed > 0 || budget.is_cancelled() {
                return None;
            }
            let (network, recipe) = (lower(formula), self.strategy.recipe());
            self.stage = if self.is_rounded {
                Stage::Rounded(Box::new(Sum::new(network, recipe, false, self.memory_limit)))
            } else {
                Stage::Whole(Box::new(Sum::new(network, recipe, true, self.memory_limit)))
            };
        }
        let bounds = match &mut self.stage {
            Stage::Unlowered(..) => None,
            Stage::Whole(sum) => sum.advance(budget).then(|| sum.bounds()),
            Stage::Rounded(sum) => sum.advance(budget).then(|| sum.bounds()),
        };
        Some(bounds?.lower() * &self.multiplier)
    }

    /// A lower and an upper bound that hold with certainty. They may be within a fraction of a
    /// percent long before they meet, because the hardest terms of a count are often the smallest.
    pub fn bounds(&self) -> Interval {
        let bounds = match &self.stage {
            Stage::Unlowered(formula, _) => {
                return Interval::new(Count::ZERO, formula.unconstrained_count());
            }
            Stage::Whole(sum) => sum.bounds(),
            Stage::Rounded(sum) => sum.bounds().widened(Real::new(ROUNDING_FACTOR)),
        };
        bounds.times(&Interval::exactly(self.multiplier.clone()))
    }

    /// The largest bag of the best tree decomposition for a search under way, if there is one.
    /// A search seldom ends where this is above 60.
    pub fn width(&self) -> Option<usize> {
        match &self.stage {
            Stage::Unlowered(..) => None,
            Stage::Whole(sum) => sum.width(),
            Stage::Rounded(sum) => sum.width(),
        }
    }

    /// About how much work is left, if a search is under way. It may be infinite.
    #[doc(hidden)]
    pub fn estimated_work(&self) -> Option<f64> {
        match &self.stage {
            Stage::Unlowered(..) => None,
            Stage::Whole(sum) => sum.estimated_work(),
            Stage::Rounded(sum) => sum.estimated_work(),
        }
    }

    /// Whether the search has outgrown the memory limit. [`advance`](Self::advance) then returns
    /// `None` at once. That takes a large formula, however low the limit is.
    pub fn is_out_of_memory(&self) -> bool {
        match &self.stage {
            Stage::Unlowered(..) => false,
            Stage::Whole(sum) => sum.is_out_of_memory(),
            Stage::Rounded(sum) => sum.is_out_of_memory(),
        }
    }
}

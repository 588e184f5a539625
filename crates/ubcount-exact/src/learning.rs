//! Component caching with clause learning, on the circuit of a formula.
//!
//! The formula first becomes a `network`: gates and constraints, each a truth table of up to six variables.
//! Inclusion and exclusion may turn that into a signed `sum` of simpler networks. Each of those goes down a
//! `pipeline`: it is rewritten by the steps of `prepare`, gets a tree decomposition, and is counted by the
//! `search`.

mod network;
mod pipeline;
mod prepare;
mod problem;
mod search;
mod sum;
mod truth_table;

use ubcount_formula::{Budget, Formula, Leaves};
use ubcount_numbers::{Algebra, Count, Interval, Models};

use self::prepare::lower::lower;
use self::sum::Sum;
use crate::ExactMethod;
use crate::tuning::MEMORY_LIMIT;
use crate::tuning::learning::LOWERING_WORK;

enum Stage<N> {
    /// Lowering cannot pause, so it starts only once this much more work has been paid for it.
    Unlowered(Formula, u64),
    Lowered(Box<Sum<N>>),
}

/// An exact projected count by search with component caching, which can be run in slices.
///
/// It is fast where the formula has a narrow tree decomposition, however many models there are.
///
/// ```
/// use ubcount_exact::Structure;
/// use ubcount_formula::{Budget, Formula};
/// use ubcount_numbers::Count;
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
pub struct Structure<N = Count> {
    stage: Stage<N>,
    leaves: Leaves<N>,
    decides_leaves: bool,
    multiplier: Count,
    memory_limit: usize,
}

impl Structure {
    /// A count of `formula` that has not started. This only copies the formula.
    pub fn new(formula: &Formula) -> Self {
        Self::in_algebra(formula, &Leaves::of(formula))
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        self.run(budget).map(Models::count)
    }

    /// A lower and an upper bound that hold with certainty. They may be within a fraction of a
    /// percent long before they meet, because the hardest terms of a count are often the smallest.
    pub fn bounds(&self) -> Interval {
        let (lower, upper) = self.proven();
        match &self.stage {
            Stage::Unlowered(formula, _) => Interval::new(lower, formula.unconstrained_count()),
            Stage::Lowered(_) => Interval::new(lower, upper.expect("whole numbers have bounds")),
        }
    }
}

impl<N: Algebra> Structure<N> {
    /// Like [`new`](Structure::new), in any algebra.
    pub fn in_algebra(formula: &Formula, leaves: &Leaves<N>) -> Self {
        let price = LOWERING_WORK * (formula.size() + formula.var_count()) as u64;
        Self {
            stage: Stage::Unlowered(formula.clone(), price),
            leaves: leaves.clone(),
            decides_leaves: false,
            multiplier: formula.multiplier().clone(),
            memory_limit: MEMORY_LIMIT,
        }
    }

    /// Limits the caches to about `bytes` in all; the default is 1 GiB. They grow as needed, and
    /// forget entries at the limit. Set it before the count starts.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Makes each sum a decision on a variable with leaves. Those must be the whole projection.
    pub fn deciding_leaves(self, decides_leaves: bool) -> Self {
        Self { decides_leaves, ..self }
    }

    /// The largest bag of the best tree decomposition for a search under way, if there is one.
    /// A search seldom ends where this is above 60.
    pub fn width(&self) -> Option<usize> {
        self.sum()?.width()
    }

    /// Whether the search has outgrown the memory limit. It then returns `None` at once. That takes
    /// a large formula, however low the limit is.
    pub fn is_out_of_memory(&self) -> bool {
        self.sum().is_some_and(Sum::is_out_of_memory)
    }

    fn sum(&self) -> Option<&Sum<N>> {
        if let Stage::Lowered(sum) = &self.stage { Some(sum) } else { None }
    }
}

impl<N: Algebra> ExactMethod<N> for Structure<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        loop {
            match &mut self.stage {
                Stage::Unlowered(formula, owed) => {
                    let payment = budget.remaining().min(*owed);
                    budget.spend(payment);
                    *owed -= payment;
                    (*owed == 0 && !budget.is_cancelled()).then_some(())?;
                    let mut network = lower(formula);
                    network.decides_leaves = self.decides_leaves;
                    let sum = Sum::new(network, &self.leaves, self.memory_limit);
                    self.stage = Stage::Lowered(Box::new(sum));
                }
                Stage::Lowered(sum) => {
                    let mut models = sum.advance(budget)?;
                    models.scale(&N::leaf(&self.multiplier));
                    return Some(models);
                }
            }
        }
    }

    fn proven(&self) -> (Count, Option<Count>) {
        let bounds = match &self.stage {
            Stage::Unlowered(..) => return (Count::ZERO, None),
            Stage::Lowered(sum) => sum.bounds(),
        };
        let ends =
            bounds.map(|ends| [ends.lower(), ends.upper()].map(|end| end * &self.multiplier));
        ends.map_or((Count::ZERO, None), |[lower, upper]| (lower, Some(upper)))
    }

    fn has_given_up(&self) -> bool {
        self.is_out_of_memory()
    }

    fn work_left(&self) -> Option<f64> {
        self.sum()?.work_left()
    }
}

//! Exact counting by structure.
//!
//! A formula becomes a circuit of small tables (`lower`, `network`, `rewrite`), and that a signed
//! sum of simpler circuits (`expand`, `sum`). Each of those is prepared in several ways (`unhide`,
//! `regroup`, `attempt`), and a `search` for each way takes turns (`portfolio`).

mod analyze;
mod attempt;
mod branch;
mod cache;
mod component;
mod decomposition;
mod expand;
mod flatten;
mod learnt;
mod lower;
mod min_fill;
mod network;
mod portfolio;
mod problem;
mod propagate;
mod regroup;
mod residual;
mod rewrite;
mod search;
mod sum;
mod table;
mod unhide;

use dashu_int::UBig;
use ubcount_formula::{Budget, Count, Formula};

use self::sum::Sum;

fn knob(name: &str, default: f64) -> f64 {
    thread_local!(static K: std::collections::HashMap<String, f64> = std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("UBX_")?.to_string(), v.parse().ok()?))).collect());
    K.with(|k| k.get(name).copied().unwrap_or(default))
}

/// The work of turning a formula into a network, for each variable and each occurrence of one.
const LOWERING_WORK: u64 = 20;

enum Stage {
    /// Lowering cannot pause, so it is paid for beforehand. This much is still to pay.
    Waiting {
        formula: Formula,
        price: u64,
    },
    Counting(Box<Sum>),
}

/// An exact projected count by search with component caching, which can be run in slices.
///
/// It is fast where the formula has a narrow tree decomposition, however many models there are.
///
/// ```
/// use ubcount_exact::Structure;
/// use ubcount_formula::{Budget, Count, Formula, Var};
///
/// // Each of 80 variables implies the next.
/// let mut formula = Formula::new(80);
/// for index in 0..79 {
///     formula.add_clause([Var::from_index(index).negative(), Var::from_index(index + 1).positive()]);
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
    memory_limit: usize,
}

impl Structure {
    /// A count of `formula` that has not started. This only copies the formula.
    pub fn new(formula: &Formula) -> Self {
        let price = LOWERING_WORK * (formula.size() + formula.var_count()) as u64;
        Self {
            stage: Stage::Waiting { formula: formula.clone(), price },
            multiplier: formula.multiplier().clone(),
            memory_limit: 1 << 30,
        }
    }

    /// Limits the caches to about `bytes` in all; the default is 1 GiB. They grow as needed, and
    /// forget entries at the limit. This has no effect once the count has started.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        if let Stage::Waiting { formula, price } = &mut self.stage {
            let payment = budget.remaining().min(*price);
            budget.spend(payment);
            *price -= payment;
            if *price > 0 || budget.is_cancelled() {
                return None;
            }
            self.stage =
                Stage::Counting(Box::new(Sum::new(lower::lower(formula), self.memory_limit)));
        }
        let Stage::Counting(sum) = &mut self.stage else { return None };
        let [count, _] = sum.advance(budget).then(|| sum.bounds())?;
        Some(self.scaled(&count))
    }

    /// A lower and an upper bound that hold with certainty. They are often within a fraction of a
    /// percent long before they meet, because the hardest terms of the count are the smallest.
    pub fn bounds(&self) -> (Count, Count) {
        let [lower, upper] = match &self.stage {
            Stage::Waiting { formula, .. } => [UBig::ZERO, UBig::ONE << formula.projection().len()],
            Stage::Counting(sum) => sum.bounds(),
        };
        (self.scaled(&lower), self.scaled(&upper))
    }

    /// The largest bag of the best tree decomposition for the search under way, if there is one.
    /// A search usually ends soon below 30, and seldom above 80.
    pub fn width(&self) -> Option<usize> {
        self.sum()?.width()
    }

    /// Whether the search has outgrown the memory limit. [`advance`](Self::advance) then returns
    /// `None` at once. That takes a formula of thousands of variables, whatever the limit.
    pub fn is_out_of_memory(&self) -> bool {
        self.sum().is_some_and(Sum::is_out_of_memory)
    }

    fn sum(&self) -> Option<&Sum> {
        match &self.stage {
            Stage::Waiting { .. } => None,
            Stage::Counting(sum) => Some(sum),
        }
    }

    /// `number` times the multiplier.
    fn scaled(&self, number: &UBig) -> Count {
        let count: Count = number.to_string().parse().expect("decimal digits");
        &count * &self.multiplier
    }
}

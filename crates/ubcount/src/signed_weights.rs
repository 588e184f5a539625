//! Negative and complex weights as whole numbers, and sums of them to a proven precision.

use ubcount_formula::{Formula, Leaves, Var};
use ubcount_numbers::{Algebra, Ball, Count, ShortBall};

use crate::{Answer, Bounds, Guarantee, Method, tuning};

/// The weights of a formula as whole numbers, and what their sum must be multiplied and divided by.
pub(crate) struct WholeWeights {
    pub(crate) leaves: Leaves<Ball>,
    pub(crate) factor: Ball,
    pub(crate) denominators: Vec<Count>,
    pub(crate) vars: Vec<Var>,
}

impl WholeWeights {
    pub(crate) fn of(formula: &Formula) -> Self {
        let ([factor], denominator) = Ball::whole(&[formula.complex_factor()]);
        let vars: Vec<Var> = formula.whole_weights().map(|(var, _)| var).collect();
        let mut denominators = vec![denominator];
        let leaves = Leaves::new(vars.iter().map(|&var| {
            let (pair, denominator) =
                Ball::whole(&[false, true].map(|value| formula.complex_weight(var.lit(value))));
            denominators.push(denominator);
            (var, pair)
        }));
        Self { leaves, factor, denominators, vars }
    }

    /// The answer whose sum of leaves is `sum`.
    pub(crate) fn answer(&self, sum: Ball) -> Answer {
        let (count, error) = Ball::product([sum, self.factor.clone()]).over(&self.denominators);
        let outward = |direction: f64| {
            count.log2().map(|log2| log2 + direction * (2e-9 + 1e-13 * log2.abs()))
        };
        Answer {
            guarantee: if error.is_some() { Guarantee::Approximate } else { Guarantee::Exact },
            method: Some(if error.is_some() { Method::Bounds } else { Method::Exact }),
            is_satisfiable: count.log2().map(|_| true),
            error,
            complex_count: Some(count.clone()),
            ..Answer::within(Bounds { lower_log2: outward(-1.0), upper_log2: outward(1.0) })
        }
    }
}

/// Calls `sum` with ever more precision until its result is within `relative_error` of itself. Exact numbers would have
/// about `bits`. `sum` also tells whether it was so quick that an exact result is worth another call.
pub(crate) fn with_enough_precision<E>(
    (relative_error, bits): (f64, usize),
    mut sum: impl FnMut(usize) -> Result<(Ball, bool), E>,
) -> Result<Ball, E> {
    let mut precision = match relative_error > 0.0 {
        true if bits <= ShortBall::MOST_BITS => Ball::SHORT,
        true => 2 * Ball::SHORT,
        false => Ball::EXACT,
    };
    loop {
        let (result, was_quick) = sum(precision)?;
        let is_cheap = was_quick && bits <= tuning::SIGNED_EXACT_BITS;
        if result.is_within(if is_cheap { 0.0 } else { relative_error }) {
            return Ok(result);
        }
        tracing::info!(precision, "summing again with more precision");
        precision = precision.saturating_mul(4);
        precision = if is_cheap || precision >= bits { Ball::EXACT } else { precision };
    }
}

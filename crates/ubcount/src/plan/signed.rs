//! Counts with negative and complex weights.
//!
//! The formula is simplified and split without its weights, so that no step can take a sum of 0 for the lack
//! of a model, or divide by it. The weights then follow their variables into the parts. Each part is summed in
//! [`Ball`]s, again and with more precision until its error is small beside its value.

use std::sync::Arc;

use ubcount_formula::{Budget, Formula, Leaves, Lit, Var, VarSet};
use ubcount_numbers::{Algebra, Ball, Count, Fraction, ShortBall};

use super::auction::{Failed, Parts, best_offer};
use super::{Observers, once};
use crate::methods::Product;
use crate::problem::Problem;
use crate::settings::{Goal, Settings};
use crate::{
    Answer, Bounds, Error, Guarantee, Method, Progress, SupportChoice, SupportSummary, Technique,
    tuning,
};

/// The weights of a formula as whole numbers, and what their sum must be multiplied and divided by.
pub(crate) struct WholeWeights {
    pub(crate) leaves: Leaves<Ball>,
    pub(crate) factor: Ball,
    pub(crate) denominators: Vec<Count>,
    vars: Vec<Var>,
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

/// Calls `sum` with ever more precision until its result is within `share` of itself. Exact numbers would have
/// about `bits`. `sum` also tells whether it was so quick that an exact result is worth another call.
pub(crate) fn refined<E>(
    (share, bits): (f64, usize),
    mut sum: impl FnMut(usize) -> Result<(Ball, bool), E>,
) -> Result<Ball, E> {
    let mut precision = match share > 0.0 {
        true if bits <= ShortBall::MOST_BITS => Ball::SHORT,
        true => 2 * Ball::SHORT,
        false => Ball::EXACT,
    };
    loop {
        let (result, was_quick) = sum(precision)?;
        let is_cheap = was_quick && bits <= tuning::SIGNED_EXACT_BITS;
        if result.is_within(if is_cheap { 0.0 } else { share }) {
            return Ok(result);
        }
        tracing::info!(precision, "summing again with more precision");
        precision = precision.saturating_mul(4);
        precision = if is_cheap || precision >= bits { Ball::EXACT } else { precision };
    }
}

pub(super) fn count(
    input: &Formula,
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Answer, Error> {
    match settings.method {
        Method::Hashing => return Err(Error::SignedWeights("hashing")),
        Method::Sampling => return Err(Error::SignedWeights("sampling")),
        _ => {}
    }
    // The ordinary weights of a signed formula are at least the magnitudes.
    let most = super::Scale::of(input)
        .bounds(&ubcount_numbers::Interval::new(Count::ZERO, input.unconstrained_count()));
    let progress = |now: &Progress| (observers.progress)(&Progress { bounds: most, ..*now });
    let (weights, observers) =
        (WholeWeights::of(input), Observers { progress: &progress, provisional: None });
    let mut answer =
        match sum(input, &weights, &settings.without_derived_projections(), observers, budget) {
            Ok(answer) => answer,
            Err(Failed::NoModel) => {
                let zero = weights.answer(Ball::leaf(&Count::ZERO));
                return Ok(Answer {
                    is_satisfiable: Some(false),
                    technique: Some(Technique::Simplification),
                    ..zero
                });
            }
            Err(Failed::Stopped) => return Ok(Answer::within(most)),
            Err(Failed::Error(error)) => return Err(error),
        };
    if answer.is_satisfiable.is_none() {
        let plain = input.projected_on(VarSet::new());
        let settings = &Settings { pieces: None, ..settings.clone() };
        answer.is_satisfiable =
            once(&plain, Goal::Count, settings, Observers::NONE, budget)?.is_satisfiable;
    }
    Ok(answer)
}

fn sum(
    input: &Formula,
    weights: &WholeWeights,
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Answer, Failed> {
    let parts = Parts::of(
        &input.projected_on(input.projection().into_owned()),
        settings,
        observers,
        budget,
    )?;
    let classes = parts.routes.classes(&weights.vars);
    let of_class = |lits: &Vec<Lit>| {
        [true, false].map(|flips| weights.leaves.cube(lits.iter().map(|&lit| lit ^ flips), []))
    };
    let free = Leaves::new((0..).map(Var::from_index).zip(classes.free.iter().map(of_class)));
    let mut factors = vec![
        weights.leaves.cube(classes.fixed.iter().copied(), []),
        free.cube([], (0..classes.free.len()).map(Var::from_index)),
        Ball::power_of_two(classes.idle),
    ];
    let is_rounded = f64::from(settings.allows_rounding());
    let share = is_rounded * tuning::SIGNED_ERROR / (2 * parts.problems.len()) as f64;
    let (mut technique, mut rows) = (Technique::Simplification, Vec::new());
    for (problem, lits) in parts.problems.into_iter().zip(&classes.parts) {
        if factors.iter().any(Ball::is_zero) {
            break;
        }
        let pairs = problem.formula.vars().zip(lits).filter(|(_, lits)| !lits.is_empty());
        let pairs: Vec<(Var, [Ball; 2])> = pairs.map(|(var, lits)| (var, of_class(lits))).collect();
        let (mut problem, mut bits): (Problem, _) =
            (Arc::into_inner(problem).expect("no race has begun"), 0);
        for (var, pair) in &pairs {
            let sizes = pair.each_ref().map(Ball::magnitude_bound);
            bits += sizes[0].bits().max(sizes[1].bits());
            problem.formula.set_whole_weights(*var, sizes);
        }
        let row = settings.row.filter(|_| !problem.formula.projection().is_empty());
        let own = Settings { signed: Leaves::new(pairs), row, ..settings.clone() };
        let (bits, problem) = (bits + problem.formula.projection().len(), &Arc::new(problem));
        factors.push(refined((share, bits), |precision| {
            let before = budget.spent();
            let offer = best_offer(problem, Goal::Sum(precision), own.clone(), observers, budget)?;
            let Product::Sum(sum) = offer.product else { unreachable!("the goal is a sum") };
            technique = offer.technique;
            rows.extend(offer.rows);
            Ok((sum, budget.spent() - before <= tuning::QUICK_SUM))
        })?);
    }
    let support = Some(SupportSummary::of(SupportChoice::Projection, &input.projection()));
    Ok(Answer {
        technique: Some(technique),
        rows,
        support,
        ..weights.answer(Ball::product(factors))
    })
}

/// Whether two signed counts lie within their errors of each other.
pub(super) fn agree(first: &Answer, second: &Answer) -> Option<bool> {
    let (a, b) = (first.complex_count.as_ref()?, second.complex_count.as_ref()?);
    let room = first.error.iter().chain(&second.error).fold(Fraction::ZERO, |sum, one| &sum + one);
    let gaps = [&a.re + &-b.re.clone(), &a.im + &-b.im.clone()];
    Some(gaps.iter().all(|gap| *gap.magnitude() <= room))
}

//! The multipliers λ that make Chernoff's bound least.
//!
//! The bound's logarithm is convex in λ. Its gradient is b minus the mean of A·x under the tilt, and its
//! Hessian is the covariance of A·x. So Newton's method finds the minimum in a few steps. Any λ ≥ 0 gives a
//! valid proposal, so these steps may be rough: with mini-buckets the moments come from trial draws.

use rand::Rng;
use ubcount_formula::{Budget, ones};
use ubcount_numbers::Real;

use super::{Joiner, Row, Tilt};

/// Each row that binds lowers the rate of hits by a factor, so more would not help.
const MOST_ROWS: usize = 32;
/// No row's score gets above this, which keeps the rounding errors of all below `SCORE_ERROR`.
const MOST_SCORE: f64 = 1e6;
const MOST_STEPS: usize = 60;
/// Newton's method ends once a step promises less than this many nats.
const LEAST_GAIN: f64 = 0.03;
/// The most that the first step may change any variable's score by. Later ones may double that.
const FIRST_STRIDE: f64 = 2.0;
/// The words of 64 trial draws from which moments are estimated.
const TRIAL_WORDS: usize = 8;
/// The passes of coordinate descent that solve for one step.
const SOLVING_PASSES: usize = 100;

/// The tilt of the `plain` chances with about the least fraction. `join` may put mini-buckets under it.
pub(crate) fn best_tilt(
    plain: &[[Real; 2]],
    mut rows: Vec<Row>,
    join: &Joiner<'_>,
    rng: &mut impl Rng,
    budget: &mut Budget,
) -> Tilt {
    // The rows that plain draws violate by the most standard deviations go first.
    let excess = |row: &Row| (row.mean(plain) - row.bound) / (row.terms.len() as f64).sqrt();
    rows.sort_by_cached_key(|row| -(excess(row) * 1e3) as i64);
    rows.truncate(MOST_ROWS);
    let mut multipliers = vec![0.0; rows.len()];
    let mut best = Tilt::new(plain, (&rows, &multipliers), join, budget);
    let (mut stride, mut newton) = (FIRST_STRIDE, None);
    for _ in 0..MOST_STEPS {
        let (step, gain): &(Vec<f64>, f64) = newton.get_or_insert_with(|| {
            Moments::of(&best, &rows, rng, budget).newton_step(&rows, &multipliers)
        });
        let length: f64 = step.iter().map(|one| one.abs()).sum();
        let share = (stride / length).min(1.0);
        if gain * share < LEAST_GAIN || budget.is_cancelled() {
            break;
        }
        let moved = |((row, now), step): ((&Row, &f64), &f64)| {
            (now + share * step).clamp(0.0, MOST_SCORE / row.terms.len() as f64)
        };
        let next: Vec<f64> = rows.iter().zip(&multipliers).zip(step).map(moved).collect();
        let tilt = Tilt::new(plain, (&rows, &next), join, budget);
        if tilt.fraction < best.fraction {
            (best, multipliers, newton, stride) = (tilt, next, None, 2.0 * stride);
        } else {
            stride = share * length / 4.0;
        }
    }
    tracing::debug!(rows = rows.len(), log2 = best.fraction.log2(), "tilt");
    best
}

/// Of the rows' sums under a tilt.
struct Moments {
    means: Vec<f64>,
    covariances: Vec<Vec<f64>>,
}

impl Moments {
    fn of(tilt: &Tilt, rows: &[Row], rng: &mut impl Rng, budget: &mut Budget) -> Self {
        let (means, deviations) = match &tilt.buckets {
            None => Self::independent(tilt, rows),
            Some(buckets) => {
                let mut words = vec![0; tilt.chances.len()];
                let mut sums = vec![vec![0.0; 64 * TRIAL_WORDS]; rows.len()];
                for first in (0..TRIAL_WORDS).map(|word| 64 * word) {
                    buckets.guess(&mut words, u64::MAX, rng, budget);
                    for (row, sums) in rows.iter().zip(&mut sums) {
                        for &(at, value, size) in &row.terms {
                            let holding = if value { words[at] } else { !words[at] };
                            ones(holding).for_each(|lane| sums[first + lane] += size);
                        }
                        budget.spend(3 * row.terms.len() as u64);
                    }
                }
                sums.into_iter().map(centred).unzip()
            }
        };
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum();
        let with_all =
            |own: &Vec<f64>| deviations.iter().map(|other| product(own, other)).collect();
        budget.spend((rows.len() * deviations.iter().map(Vec::len).sum::<usize>() / 8) as u64);
        Self { covariances: deviations.iter().map(with_all).collect(), means }
    }

    /// The mean of each row, and a vector whose products with the others are its covariances.
    fn independent(tilt: &Tilt, rows: &[Row]) -> (Vec<f64>, Vec<Vec<f64>>) {
        let deviations = |row: &Row| {
            let mut deviations = vec![0.0; tilt.chances.len()];
            for &(at, value, size) in &row.terms {
                let [low, high] = tilt.chances[at];
                deviations[at] = (low * high).to_f64().sqrt() * if value { size } else { -size };
            }
            deviations
        };
        rows.iter().map(|row| (row.mean(&tilt.chances), deviations(row))).unzip()
    }

    /// The change of the `multipliers` that minimizes the quadratic model and keeps them at 0 or above, and
    /// about how many nats it gains.
    fn newton_step(&self, rows: &[Row], multipliers: &[f64]) -> (Vec<f64>, f64) {
        let excess: Vec<f64> =
            self.means.iter().zip(rows).map(|(mean, row)| mean - row.bound).collect();
        let mut step = vec![0.0; rows.len()];
        for at in (0..SOLVING_PASSES).flat_map(|_| 0..rows.len()) {
            let met: f64 = self.covariances[at].iter().zip(&step).map(|(a, b)| a * b).sum();
            // A row without variance gets a long step, which the stride then limits.
            let change = (excess[at] - met) / self.covariances[at][at].max(1e-9);
            step[at] = (step[at] + change).max(-multipliers[at]);
        }
        let gain = step.iter().zip(&excess).map(|(step, excess)| step * excess).sum::<f64>() / 2.0;
        (step, gain)
    }
}

/// The mean of `sample`, and its deviations from that, scaled so that their squares sum to its variance.
fn centred(sample: Vec<f64>) -> (f64, Vec<f64>) {
    let size = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / size;
    (mean, sample.iter().map(|one| (one - mean) / size.sqrt()).collect())
}

//! Exponential tilting: a proposal for linear constraints.
//!
//! Write the constraints as rows A·x ≤ b, and take any multipliers λ ≥ 0. Every model has a *score* λ·A·x of
//! at most λ·b. Each variable is drawn with its weights multiplied by e^−(its share of the score), which
//! favours low scores. The draw is then kept with chance e^−(λ·b − score), and fails if its score is above λ·b. The
//! two factors cancel, so each model's chance is that of a plain draw over Chernoff's bound,
//! e^(λ·b) · E[e^−score].
//!
//! The tilt only changes the weights of single variables. So where there are clauses too, the tilted weights go
//! into mini-buckets over those, whose own fraction joins the bound.

pub(crate) mod multipliers;

use std::f64::consts::LOG2_E;

use rand::Rng;
use ubcount_formula::{Budget, Linear, Var, ones};
use ubcount_numbers::Real;

use super::buckets::Buckets;
use crate::coin::toss;

/// More than the rounding error of a score. A model's chance is off by less than this share, which
/// [`PROPOSAL_SLACK`](crate::odds::PROPOSAL_SLACK) covers.
const SCORE_ERROR: f64 = 1e-6;

/// One inequality: the sizes of the terms that hold add up to at most `bound`. The largest size is 1.
pub(crate) struct Row {
    /// An index in the support, the value at which the term holds, and its size.
    terms: Vec<(usize, bool, f64)>,
    bound: f64,
}

impl Row {
    /// Up to two rows that `linear` implies. Leaving out a term outside the `support` only weakens them.
    pub(crate) fn of(linear: &Linear, support: &[Var]) -> impl Iterator<Item = Self> {
        let total = linear.total();
        let sides = [(false, linear.at_most()), (true, total.saturating_sub(linear.at_least()))];
        sides.into_iter().filter_map(move |(negates, bound)| {
            let drawn = || {
                let terms = linear.terms().iter();
                terms.filter_map(|&(size, lit)| {
                    Some((support.binary_search(&lit.var()).ok()?, lit, size))
                })
            };
            (drawn().map(|term| term.2).sum::<u128>() > bound).then_some(())?;
            let unit = drawn().map(|term| term.2).max()? as f64;
            let terms = drawn()
                .map(|(at, lit, size)| (at, lit.is_positive() != negates, size as f64 / unit));
            Some(Self { terms: terms.collect(), bound: bound as f64 / unit })
        })
    }

    /// Its mean under independent `chances`.
    fn mean(&self, chances: &[[Real; 2]]) -> f64 {
        let term = |&(at, value, size): &(usize, bool, f64)| {
            size * chances[at][usize::from(value)].to_f64()
        };
        self.terms.iter().map(term).sum()
    }
}

pub(crate) struct Tilt {
    /// By index in the support: what the values false and true add to the score.
    scores: Vec<[f64; 2]>,
    /// λ·b.
    highest_score: f64,
    /// The tilted chances of false and of true.
    chances: Vec<[Real; 2]>,
    /// Over the tilted chances.
    buckets: Option<Buckets>,
    pub(crate) fraction: Real,
}

/// Makes mini-buckets over some chances.
pub(crate) type Joiner<'a> = dyn Fn(&[[Real; 2]], &mut Budget) -> Option<Buckets> + 'a;

impl Tilt {
    fn new(
        plain: &[[Real; 2]],
        (rows, multipliers): (&[Row], &[f64]),
        join: &Joiner<'_>,
        budget: &mut Budget,
    ) -> Self {
        let (mut scores, mut highest_score) = (vec![[0.0; 2]; plain.len()], 0.0);
        for (row, multiplier) in rows.iter().zip(multipliers) {
            highest_score += multiplier * row.bound;
            for &(index, value, size) in &row.terms {
                scores[index][usize::from(value)] += multiplier * size;
            }
            budget.spend(row.terms.len() as u64 / 2);
        }
        let (mut fraction, mut chances) = (exp(highest_score), Vec::with_capacity(plain.len()));
        for (pair, scores) in plain.iter().zip(&scores) {
            let [low, high] = [0, 1].map(|value| pair[value] * exp(-scores[value]));
            fraction *= low + high;
            chances.push([low, high].map(|weight| weight / (low + high)));
        }
        budget.spend(6 * plain.len() as u64);
        let buckets = join(&chances, budget);
        fraction *= buckets.as_ref().map_or(Real::ONE, |buckets| buckets.fraction);
        Self { scores, highest_score, chances, buckets, fraction }
    }

    pub(crate) fn draw(
        &self,
        words: &mut [u64],
        mut lanes: u64,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> u64 {
        if let Some(buckets) = &self.buckets {
            lanes = buckets.draw(words, lanes, rng, budget);
        } else {
            for (word, &[low, high]) in words.iter_mut().zip(&self.chances) {
                *word = toss_lanes(low.min(high), lanes, rng) ^ if low < high { lanes } else { 0 };
            }
            budget.spend(2 * words.len() as u64);
        }
        // Each lane starts from the score of the likelier values, and only the others are visited.
        let mut slacks = [0.0; 64];
        let mut usual_slack = self.highest_score;
        for ((&word, scores), [low, high]) in words.iter().zip(&self.scores).zip(&self.chances) {
            let (usual, others) = if low < high { (1, !word) } else { (0, word) };
            usual_slack -= scores[usual];
            ones(others & lanes).for_each(|lane| slacks[lane] += scores[usual] - scores[1 - usual]);
        }
        budget.spend(words.len() as u64 * u64::from(8 + lanes.count_ones()) / 32 + 16);
        let is_kept = |&lane: &usize| {
            let slack = usual_slack + slacks[lane];
            slack >= -SCORE_ERROR && toss(exp(-slack), rng)
        };
        ones(lanes).filter(is_kept).map(|lane| 1 << lane).sum()
    }
}

fn exp(exponent: f64) -> Real {
    Real::exp2(exponent * LOG2_E)
}

/// Each of `lanes` with exactly `chance`, which is below 1. A lane compares a uniform number with it, and
/// draws that number's digits until one differs.
fn toss_lanes(chance: Real, lanes: u64, rng: &mut impl Rng) -> u64 {
    let (digits, exponent) = chance.digits();
    let (mut below, mut tied, mut position) = (0, lanes, -exponent);
    while tied != 0 {
        position -= 1;
        let digit =
            if (0..64).contains(&position) { (digits >> position & 1).wrapping_neg() } else { 0 };
        let random = rng.next_u64();
        below |= tied & digit & !random;
        tied &= !(digit ^ random);
    }
    below
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;
    use ubcount_formula::Formula;
    use ubcount_tests::brute_force;

    use super::multipliers::best_tilt;
    use super::*;
    use crate::odds::Odds;
    use crate::proposal::buckets::Allowance;

    #[test]
    fn each_model_is_drawn_in_proportion_to_its_weight_and_most_of_the_gain_is_found() {
        const WORDS: usize = 3_000;
        let (rng, budget) = (&mut Pcg64::seed_from_u64(1), &mut Budget::unlimited());
        let mut formula = Formula::new(12);
        let vars: Vec<Var> = formula.vars().collect();
        let sizes = |step: i128| (0..).map(move |index| 1 + index * step % 11);
        let items = || vars.iter().map(|var| var.lit(var.index() % 3 != 0));
        formula.add_linear(Linear::new(sizes(4).zip(items()), 5..=12).unwrap());
        formula.add_linear(Linear::new(sizes(7).zip(items()), ..=14).unwrap());
        formula.add_clause([vars[1].positive(), vars[2].positive()]);
        formula.set_whole_weights(vars[4], [1.into(), 9.into()]);
        let (odds, nogoods) =
            (Odds::new(&formula, &vars), [vec![vars[1].negative(), vars[2].negative()]]);
        for has_buckets in [false, true] {
            let allowance = Allowance { shaping: 1, entries: 1_000, width: 4, passes: 1 };
            let join = |chances: &[_], budget: &mut Budget| {
                Buckets::new(chances, &nogoods, allowance, budget).filter(|_| has_buckets)
            };
            let rows = formula.linears().iter().flat_map(|linear| Row::of(linear, &vars)).collect();
            let tilt = best_tilt(&odds.chances, rows, &join, rng, budget);
            assert!(tilt.fraction.log2() < -3.5, "{}", tilt.fraction.log2());
            let (mut seen, mut words) = (vec![0.0; 1 << 12], [0; 12]);
            for _ in 0..WORDS {
                for lane in ones(tilt.draw(&mut words, u64::MAX, rng, budget)) {
                    seen[words.iter().rev().fold(0, |row, word| row << 1 | word >> lane & 1)
                        as usize] += 1.0;
                }
            }
            for model in brute_force::models(&formula) {
                let chance: Real =
                    (0..12).map(|at| odds.chances[at][model as usize >> at & 1]).product();
                let mean = (chance / tilt.fraction).to_f64() * (64 * WORDS) as f64;
                assert!((seen[model as usize] - mean).abs() < 5.0 * mean.sqrt(), "{model}");
            }
        }
    }
}

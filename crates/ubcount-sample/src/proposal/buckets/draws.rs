//! Up to 64 draws from the tables at once, each in one bit of a word for each variable.
//!
//! The draws take each bucket together, so that its tables are indexed by vector instructions and their
//! look-ups overlap. Each draw has random numbers of its own.

use pulp::{Arch, Simd, WithSimd};
use rand::{Rng, RngExt};
use ubcount_formula::{Budget, ones};
use ubcount_numbers::Real;

use super::logs::{BIT, CURVES, Curves};
use super::{Bucket, Buckets};
use crate::coin::toss;
use crate::lanes::having;
use crate::tuning::proposal_buckets_draws::{BUCKET_STEPS, LANE_STEPS, STEPS_PER_WORK};

/// A chance of at least 2^−this is compared with one random word, to a relative 2^−48.
const RAREST_COIN: i64 = 16;
/// The lanes whose indices fill a vector.
const GROUP: usize = 16;

impl Buckets {
    /// Draws into `lanes` of `words`, and returns those that did not fail.
    pub(crate) fn draw(
        &self,
        words: &mut [u64],
        lanes: u64,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> u64 {
        Arch::new().dispatch(Walk::<_, false> { buckets: &self.buckets, words, lanes, rng, budget })
    }

    /// Fills `lanes` roughly as draws that do not fail would. No proof rests on this.
    pub(crate) fn guess(
        &self,
        words: &mut [u64],
        lanes: u64,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) {
        Arch::new().dispatch(Walk::<_, true> { buckets: &self.buckets, words, lanes, rng, budget });
    }
}

struct Walk<'a, R, const GUESSES: bool> {
    buckets: &'a [Bucket],
    words: &'a mut [u64],
    lanes: u64,
    rng: &'a mut R,
    budget: &'a mut Budget,
}

impl<R: Rng, const GUESSES: bool> WithSimd for Walk<'_, R, GUESSES> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> u64 {
        let Self { buckets, words, mut lanes, rng, budget } = self;
        let (curves, mut steps) = (&*CURVES, 0);
        for bucket in buckets {
            let (mut word, mut failed) = (0, 0);
            for first in (0..64).step_by(GROUP) {
                let group = (lanes >> first) as u16;
                if group == 0 {
                    continue;
                }
                let logs = bucket.logs(words, first, group);
                for lane in ones(group) {
                    let [value, stays] = match GUESSES {
                        true => [lean(curves, logs[lane % GROUP], rng), true],
                        false => choose(curves, logs[lane % GROUP], rng),
                    };
                    word |= u64::from(value) << (first + lane);
                    failed |= u64::from(!stays) << (first + lane);
                }
                steps += bucket.steps(group.count_ones() as usize);
            }
            (words[bucket.var], lanes) = (word, lanes & !failed);
            steps += BUCKET_STEPS;
            if GUESSES {
                continue;
            }
            for nogood in &bucket.screens {
                lanes ^= having([lanes], nogood, |var| std::array::from_ref(&words[var]))[0];
                steps += nogood.len();
            }
            if let Some(pair) = bucket.corrections {
                for lane in ones(lanes) {
                    lanes ^= u64::from(!toss(pair[(word >> lane & 1) as usize], rng)) << lane;
                    steps += LANE_STEPS;
                }
            }
            if lanes == 0 {
                break;
            }
        }
        budget.spend((steps / STEPS_PER_WORK) as u64);
        lanes
    }
}

impl Bucket {
    /// For each lane of the `group` from `first` on: the logarithms of the chances of its two values.
    #[inline(always)]
    pub(super) fn logs(&self, words: &[u64], first: usize, group: u16) -> [[i64; 2]; GROUP] {
        let mut logs = [[0; 2]; GROUP];
        for (others, entries) in &self.tables {
            let mut indices = [0u32; GROUP];
            for &var in others {
                let bits = (words[var as usize] >> first) as u32;
                for (lane, index) in indices.iter_mut().enumerate() {
                    *index = *index << 1 | u32::from(bits & 1 << lane != 0);
                }
            }
            let pairs = entries.as_chunks::<2>().0;
            for lane in ones(group) {
                let (sums, pair) = (&mut logs[lane % GROUP], pairs[indices[lane % GROUP] as usize]);
                *sums = [sums[0] + i64::from(pair[0]), sums[1] + i64::from(pair[1])];
            }
        }
        logs
    }

    /// For a group of so many `lanes`. Large tables miss the cache.
    #[inline(always)]
    fn steps(&self, lanes: usize) -> usize {
        let of_table = |width: usize| 2 + width + lanes * (1 + width * width / 64);
        LANE_STEPS * lanes
            + self.tables.iter().map(|(others, _)| of_table(others.len())).sum::<usize>()
    }
}

/// A value with these logarithms for its odds.
#[inline(always)]
fn lean(curves: &Curves, [low, high]: [i64; 2], rng: &mut impl Rng) -> bool {
    let (factor, exponent) = curves.split(-(low - high).abs());
    let odds = factor / (1u64 << (-exponent).min(63)) as f64;
    (rng.random::<f64>() * (1.0 + odds) < odds) == (high < low)
}

/// A value by the logarithms of its chance, and whether there is one: with the chance that is left there is not.
#[inline(always)]
fn choose(curves: &Curves, logs: [i64; 2], rng: &mut impl Rng) -> [bool; 2] {
    let (likelier, common, rare) = (logs[1] > logs[0], logs[0].max(logs[1]), logs[0].min(logs[1]));
    let words = |log: i64| {
        let (factor, exponent) = curves.split(log);
        let share = (factor * (1u64 << 62) as f64) as i64 as u64;
        u32::try_from(-1 - exponent).map_or(u64::MAX, |shift| (share << 1).unbounded_shr(shift))
    };
    let is_coarse = |log: i64| log < -RAREST_COIN * i64::from(BIT);
    let (word, common_words) = (rng.next_u64(), words(common));
    // No short circuits: which value comes cannot be predicted.
    let is_common = !is_coarse(common) & (word < common_words);
    if is_common | !is_coarse(rare) {
        return [
            likelier == is_common,
            is_common | (word.wrapping_sub(common_words) < words(rare)),
        ];
    }
    let left = if is_coarse(common) {
        if toss(curves.real(common), rng) {
            return [likelier, true];
        }
        1.0 - curves.real(common).to_f64()
    } else {
        (u64::MAX - common_words).max(1) as f64 / 2f64.powi(64)
    };
    [!likelier, toss(curves.real(rare) / Real::new(left), rng)]
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn values_are_chosen_with_their_chances() {
        const DRAWS: usize = 1 << 20;
        let rng = &mut Pcg64::seed_from_u64(1);
        for bits in
            [[-1.0, -1.0], [-0.5, -3.0], [-30.0, -0.1], [-12.0, -9.0], [-40.0, -50.0], [0.0, -99.0]]
        {
            let logs = bits.map(|bits: f64| (bits * f64::from(BIT)) as i64);
            let mut seen = [0.0; 2];
            for [value, stays] in (0..DRAWS).map(|_| choose(&CURVES, logs, rng)) {
                seen[usize::from(value)] += f64::from(stays);
            }
            for (seen, bits) in seen.into_iter().zip(bits) {
                let mean = bits.exp2() * DRAWS as f64;
                assert!((seen - mean).abs() <= 4.0 * mean.sqrt(), "{seen} for {mean}");
            }
        }
    }
}

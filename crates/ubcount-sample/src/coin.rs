//! Coins that have exactly the chance that they are given, however small.
//!
//! Each compares a uniform number with the chance, and draws that number's digits only as needed.

use rand::{Rng, RngExt};
use ubcount_formula::Real;

/// A word has this many more digits than a chance.
const SPARE_DIGITS: i64 = 11;

/// True with `chance`.
#[inline]
pub(crate) fn toss(chance: Real, rng: &mut impl Rng) -> bool {
    let (digits, mut exponent) = chance.digits();
    if chance >= Real::ONE || digits == 0 {
        return digits != 0;
    }
    while exponent < -64 {
        if rng.next_u64() >> (64 - SPARE_DIGITS) != 0 {
            return false;
        }
        exponent += SPARE_DIGITS;
    }
    rng.next_u64() < digits << (64 + exponent)
}

/// A value with chances in proportion to `odds`, those of false and of true. The coin is tossed for
/// the rarer, so that both keep their relative precision.
#[inline]
pub fn pick([low, high]: [Real; 2], rng: &mut impl Rng) -> bool {
    toss(low.min(high) / (low + high), rng) == (high < low)
}

/// 64 independent values, as by [`pick`].
pub(crate) fn pick_lanes([low, high]: [Real; 2], rng: &mut impl Rng) -> u64 {
    let (digits, exponent) = (low.min(high) / (low + high)).digits();
    let (mut rarer, mut undecided) = (0, u64::MAX);
    for place in (0..-exponent).rev() {
        let random = rng.next_u64();
        let digit = if place < 64 { (digits >> place & 1).wrapping_neg() } else { 0 };
        rarer |= undecided & digit & !random;
        undecided &= !(digit ^ random);
        if undecided == 0 {
            break;
        }
    }
    if high < low { rarer } else { !rarer }
}

/// A value of the law Exp(1).
pub(crate) fn wait(rng: &mut impl Rng) -> Real {
    Real::new(-(-rng.random::<f64>()).ln_1p())
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn frequencies_match_the_odds() {
        let rng = &mut Pcg64::seed_from_u64(1);
        for chance in [0.0, 1e-4, 0.3, 0.5, 0.9999, 1.0] {
            let odds = [1.0 - chance, chance].map(|share| Real::new(share).shifted(-2000));
            let singly = (0..1 << 21).filter(|_| pick(odds, rng)).count() as u32;
            let together = (0..1 << 15).map(|_| pick_lanes(odds, rng).count_ones()).sum();
            let mean = chance * f64::from(1 << 21);
            for seen in [singly, together] {
                let deviation = (mean * (1.0 - chance)).sqrt();
                assert!((f64::from(seen) - mean).abs() <= 4.0 * deviation, "{seen} for {mean}");
            }
        }
    }
}

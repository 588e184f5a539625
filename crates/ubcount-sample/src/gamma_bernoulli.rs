//! Huber's Gamma-Bernoulli scheme ("A Bernoulli mean estimate with known relative error
//! distribution", Random Structures & Algorithms 2017).
//!
//! Draw until k hits, and let R be the sum of one Exp(1) value for each draw. With p the chance of
//! a hit, pR has the law Gamma(k, 1) whatever p is, so k follows from ε and δ alone. We use the number
//! of draws n in place of R, whose mean it is. By Jensen's inequality pn obeys the Chernoff bounds
//! of Gamma(k, 1), and k/n has less noise: none when every draw is a hit.
//!
//! The estimate of a count N must then be rounded, by up to 1/2. The first stage leaves room for
//! that if N is large, and stands only if its estimate shows so. The second leaves room for any N.
//! Each gets half of δ.

use ubcount_formula::Tolerance;

use crate::tuning::gamma_bernoulli::{FEWEST_HITS, ROUNDING_SHARE};

/// More than the relative error of the chance of any one draw, and of the size of the set drawn from:
/// a few roundings for each of at most 2^30 variables.
pub(crate) const PROPOSAL_SLACK: f64 = 1e-5;
/// More hits than any run can reach, for an ε too small to compute with.
const MOST_HITS: u64 = 1 << 60;
/// A looser ε saves nothing, and would overflow.
const LOOSEST: f64 = 1e6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stages {
    /// The hits of each stage, the first included in the second. Multiples of the granule.
    pub(crate) hits: [u64; 2],
    /// The first stage stands if its estimate is at least this.
    pub(crate) large_count: f64,
}

impl Stages {
    pub(crate) fn new(tolerance: Tolerance, granule: u64) -> Self {
        let (epsilon, ln_delta) = (tolerance.epsilon(), tolerance.share(0.5).ln_delta());
        let above = (epsilon - PROPOSAL_SLACK * (1.0 + epsilon)).clamp(0.0, LOOSEST);
        let below = above / (1.0 + above);
        let room = ROUNDING_SHARE * below;
        let first = hits_for(below - room, above - room, ln_delta, granule);
        // An error of eN rounds to at most 2eN: either it is below 1/2 and vanishes, or it is not.
        let second = hits_for(below / 2.0, above / 2.0, ln_delta, granule);
        Self { hits: [first, second], large_count: (1.0 + above) * 0.5 / room + 1.0 }
    }
}

/// A number of hits at which the estimate is outside [1 − below, 1 + above] times the truth with
/// chance at most e^`ln_delta`.
fn hits_for(below: f64, above: f64, ln_delta: f64, granule: u64) -> u64 {
    // A Gamma(k, 1) value passes k(1+x) with chance at most exp(−k(x − ln(1+x))).
    let rate = |x: f64| if x.is_finite() && x > -1.0 { x - x.ln_1p() } else { f64::INFINITY };
    let rates = [rate(-above / (1.0 + above)), rate(below / (1.0 - below))];
    let over_delta = |hits: u64| rates.map(|rate| (-rate * hits as f64 - ln_delta).exp());
    let mut hits = FEWEST_HITS.next_multiple_of(granule);
    while hits < MOST_HITS && over_delta(hits).iter().sum::<f64>() > 1.0 {
        hits = (hits + hits / 32).next_multiple_of(granule);
    }
    hits
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn the_chosen_hits_are_enough_and_not_far_too_many() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let hits = hits_for(0.1, 0.1, 0.1f64.ln(), 4);
        let misses = (0..1000).filter(|_| {
            let draws_to_hit = |_| (1..).find(|_| rng.random_bool(0.05)).unwrap();
            let draws: u64 = (0..hits).map(draws_to_hit).sum();
            (hits as f64 / draws as f64 / 0.05 - 1.0).abs() > 0.1
        });
        assert!((3..100).contains(&misses.count()));
    }

    #[test]
    fn extreme_tolerances_get_an_answer() {
        let hits = |epsilon, delta| Stages::new(Tolerance::new(epsilon, delta).unwrap(), 4).hits[0];
        assert_eq!(hits(0.8, 0.2), FEWEST_HITS);
        assert_eq!(hits(1e300, 0.999), FEWEST_HITS);
        assert!(hits(1e-300, 1e-300) >= MOST_HITS);
        assert!((7_000_000..15_000_000).contains(&hits(0.001, 0.01)));
    }
}

//! Huber's Gamma-Bernoulli scheme ("A Bernoulli mean estimate with known relative error
//! distribution", Random Structures & Algorithms 2017).
//!
//! Draw until k hits, and let R be the sum of one Exp(1) value for each draw. With p the chance of
//! a hit, pR has the law Gamma(k, 1) whatever p is, so the error of (k−1)/R depends on k alone.
//!
//! The estimate of a count N must then be rounded, by up to 1/2. The first stage leaves room for
//! that if N is large, and stands only if its estimate shows so. The second leaves room for any N.
//! Each gets half of δ.

use rand_distr::Distribution;
use rand_pcg::Pcg64;
use statrs::distribution::{ContinuousCDF, Gamma};
use ubcount_formula::Tolerance;

/// With this many hits the typical error, 8%, is below that of hashing at its defaults.
const FEWEST_HITS: u64 = 100;
/// More hits than any run can reach, for an ε too small to compute with.
const MOST_HITS: u64 = 1 << 60;
/// The first stage gives up this share of the lower margin to rounding.
const ROUNDING_SHARE: f64 = 1.0 / 16.0;
/// Above this shape the Gamma function is slow to evaluate, and a tail bound takes over.
const LARGEST_SHAPE: u64 = 100_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stages {
    /// The hits of each stage, the first included in the second. Multiples of the granule.
    pub(crate) hits: [u64; 2],
    /// The first stage stands if its estimate is at least this.
    pub(crate) large_count: f64,
}

impl Stages {
    pub(crate) fn new(tolerance: Tolerance, granule: u64) -> Self {
        let (above, delta) = (tolerance.epsilon(), tolerance.delta() / 2.0);
        let below = above / (1.0 + above);
        let room = ROUNDING_SHARE * below;
        let first = hits_for(below - room, above - room, delta, granule);
        // An error of eN rounds to at most 2eN: either it is below 1/2 and vanishes, or it is not.
        let second = hits_for(below / 2.0, above / 2.0, delta, granule);
        Self { hits: [first, second], large_count: (1.0 + above) * 0.5 / room + 1.0 }
    }
}

/// A number of hits at which the estimate is outside [1 − below, 1 + above] times the truth with
/// chance at most `delta`.
fn hits_for(below: f64, above: f64, delta: f64, granule: u64) -> u64 {
    let failure = |hits: u64| {
        let k = hits as f64;
        let (least, most) = ((k - 1.0) / (1.0 + above), (k - 1.0) / (1.0 - below));
        if hits <= LARGEST_SHAPE {
            let gamma = Gamma::new(k, 1.0).expect("a positive shape");
            return gamma.cdf(least) + gamma.sf(most);
        }
        // Chernoff: a Gamma(k, 1) value passes k(1+x) with chance at most exp(−k(x − ln(1+x))).
        let tail = |x: f64| (-k * (x - x.ln_1p())).exp();
        if most > k { tail(least / k - 1.0) + tail(most / k - 1.0) } else { 1.0 }
    };
    let mut hits = FEWEST_HITS.next_multiple_of(granule);
    while hits < MOST_HITS && failure(hits) > delta {
        hits = (hits + hits / 32).next_multiple_of(granule);
    }
    hits
}

/// The estimate of the chance of a hit, from `hits` of them in `draws` draws that end on one.
pub(crate) fn density(hits: u64, draws: u64, rng: &mut Pcg64) -> f64 {
    let exponentials = rand_distr::Gamma::new(draws as f64, 1.0).expect("at least one draw");
    (hits - 1) as f64 / exponentials.sample(rng)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_chosen_hits_fail_about_as_often_as_allowed() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let hits = hits_for(0.1, 0.1, 0.1, 4);
        let misses = (0..2000).filter(|_| {
            let draws_to_hit = |_| (1..).find(|_| rng.random_bool(0.3)).unwrap();
            let draws = (0..hits).map(draws_to_hit).sum();
            (density(hits, draws, rng) / 0.3 - 1.0).abs() > 0.1
        });
        assert!((150..230).contains(&misses.count()));
    }

    #[test]
    fn extreme_tolerances_get_an_answer() {
        let hits = |epsilon, delta| Stages::new(Tolerance::new(epsilon, delta).unwrap(), 4).hits[0];
        assert_eq!(hits(0.8, 0.2), FEWEST_HITS);
        assert_eq!(hits(1e300, 0.999), FEWEST_HITS);
        assert!(hits(1e-300, 1e-300) >= MOST_HITS);
        assert!((7_000_000..14_000_000).contains(&hits(0.001, 0.01)));
    }
}

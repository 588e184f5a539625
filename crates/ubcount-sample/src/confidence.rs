//! Bounds on the chance of a hit that hold at every moment of a run at once.
//!
//! For a fixed number h of hits, an upper bound can only be wrong if hit h+1 comes late, and a
//! lower bound if hit h comes early. Each is one event, whose chance Chernoff's bound limits to
//! δ/(2(h+1)(h+2)). These sum to at most δ.

/// Bounds after `draws` draws, of which between `fewest_hits` and `most_hits` were hits.
pub(crate) fn density_bounds(fewest_hits: u64, most_hits: u64, draws: u64, delta: f64) -> [f64; 2] {
    [limit(fewest_hits, draws, delta, 0.0), limit(most_hits, draws, delta, 1.0)]
}

/// The point between the observed rate and `extreme` beyond which the observation is too unlikely.
fn limit(hits: u64, draws: u64, delta: f64, extreme: f64) -> f64 {
    let (h, n) = (hits as f64, draws as f64);
    if draws == 0 || h / n == extreme {
        return extreme;
    }
    let allowed = (2.0 * (h + 1.0) * (h + 2.0)).ln() - delta.ln();
    let surprise = |p: f64| {
        let of_hits = if hits > 0 { h * (h / n / p).ln() } else { 0.0 };
        let of_misses =
            if hits < draws { (n - h) * ((-h / n).ln_1p() - (-p).ln_1p()) } else { 0.0 };
        of_hits + of_misses
    };
    let (mut plausible, mut excluded) = (h / n, extreme);
    for _ in 0..100 {
        let middle = plausible.midpoint(excluded);
        *(if surprise(middle) > allowed { &mut excluded } else { &mut plausible }) = middle;
    }
    excluded
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn no_hits_give_the_closed_form() {
        let [lower, upper] = density_bounds(0, 0, 1000, 0.04);
        assert_eq!(lower, 0.0);
        assert!((upper - (1.0 - 0.01f64.powf(0.001))).abs() < 1e-12);
    }

    #[test]
    fn whole_runs_stay_inside_and_the_bounds_close_in() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let escapes = (0..50).filter(|_| {
            let mut hits = 0;
            let bounds = (1..300).map(|draws| {
                hits += u64::from(rng.random_bool(0.2));
                density_bounds(hits, hits, draws, 0.2)
            });
            let bounds: Vec<_> = bounds.collect();
            assert!(bounds[298][1] - bounds[298][0] < 0.25);
            bounds.iter().any(|[lower, upper]| !(*lower..=*upper).contains(&0.2))
        });
        assert!(escapes.count() <= 10);
    }
}

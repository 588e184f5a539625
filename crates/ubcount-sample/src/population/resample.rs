//! Thins a population without bias (Fearnhead and Clifford, 2003).

use rand::{Rng, RngExt};
use ubcount_numbers::Real;

/// For each member, a factor for its weight: 0 if it is dropped, and 1 on average. At most `size`
/// stay, with chances in proportion to their `promises` as far as that is possible.
///
/// Those that do not stay for certain share the remaining slots, one for each stratum of
/// neighbours. Each stratum has its own random number: with one for all, every prefix would take the
/// same branch.
pub(super) fn resample(promises: &[Real], size: usize, rng: &mut impl Rng) -> Vec<Real> {
    let mut ranked: Vec<usize> = (0..promises.len()).collect();
    ranked.sort_by(|&a, &b| promises[a].partial_cmp(&promises[b]).expect("reals are ordered"));
    let mut sums = vec![Real::ZERO];
    ranked.iter().for_each(|&member| sums.push(sums[sums.len() - 1] + promises[member]));
    let (mut light, mut indices) = (promises.len(), size);
    let mut boosts = vec![Real::ZERO; promises.len()];
    while light > 0
        && (light <= indices
            || indices > 1
                && promises[ranked[light - 1]] * Real::new(indices as f64) >= sums[light])
    {
        (light, indices) = (light - 1, indices - 1);
        boosts[ranked[light]] = Real::ONE;
    }
    let stratum = sums[light] / Real::new(indices as f64);
    let (mut passed, mut taken, mut next) = (0.0, 0, rng.random::<f64>());
    for (boost, &promise) in boosts.iter_mut().zip(promises).filter(|(boost, _)| boost.is_zero()) {
        passed += (promise / stratum).to_f64();
        while taken < indices && next < passed {
            *boost += stratum / promise;
            taken += 1;
            next = taken as f64 + rng.random::<f64>();
        }
    }
    boosts
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn every_member_keeps_its_mean_weight() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let promises = [1.0, 30.0, 2.0, 1.0, 5.0, 3.0, 1.5].map(Real::new);
        for size in [1, 3, 6, 7] {
            let mut means = [0.0; 7];
            for _ in 0..100_000 {
                let boosts = resample(&promises, size, rng);
                assert!(boosts.iter().filter(|boost| !boost.is_zero()).count() <= size);
                means
                    .iter_mut()
                    .zip(boosts)
                    .for_each(|(mean, boost)| *mean += boost.to_f64() / 1e5);
            }
            assert!(means.iter().all(|mean| (mean - 1.0).abs() < 0.08), "{means:?}");
        }
    }
}

//! Dominance clauses against brute force.

use std::collections::HashMap;

use ubcount_formula::{Budget, VarSet};
use ubcount_support::{Dominated, Gates};
use ubcount_tests::brute_force::{distinct, mask, models};
use ubcount_tests::random;

#[test]
fn every_least_preimage_stays_and_a_claim_of_no_collision_is_true() {
    let (mut strengthened, mut freed) = (0, 0);
    for seed in 0..3000 {
        let formula = random::formula(seed, 12);
        let (projection, before) = (formula.projection(), models(&formula));
        let support = match seed % 2 {
            0 => Gates::new(&formula, &mut Budget::unlimited()).upper_bound_support(&projection),
            _ => VarSet::first(formula.var_count()),
        };
        let work = if seed % 5 == 0 { 3000 } else { 1_000_000 };
        let dominated = Dominated::new(&formula, &support, &mut Budget::new(work));
        let after = models(&dominated.formula);

        // The first variable is the most significant.
        let rank = |model: &u32| (model & mask(support.iter())).reverse_bits();
        let least = |models: &[u32]| {
            let mut least = HashMap::new();
            for model in models {
                let known = least.entry(model & mask(projection.iter())).or_insert(u32::MAX);
                *known = rank(model).min(*known);
            }
            least
        };
        assert_eq!(least(&before), least(&after), "seed {seed}");
        if dominated.is_collision_free {
            assert_eq!(distinct(&after, &support), distinct(&before, &projection), "seed {seed}");
        }
        strengthened += usize::from(after.len() < before.len());
        freed += usize::from(after.len() < before.len() && dominated.is_collision_free);
    }
    assert!(strengthened > 1000 && freed > 500, "{strengthened}, {freed}");
}

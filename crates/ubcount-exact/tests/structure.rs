//! `Structure` against brute force and closed forms.

use proptest::prelude::*;
use ubcount_exact::Structure;
use ubcount_formula::{Budget, Count, Formula};
use ubcount_tests::{brute_force, random, seeded};

fn count_in_slices(formula: &Formula, slice: u64, memory: usize) -> Count {
    let mut structure = Structure::new(formula).memory_limit(memory);
    loop {
        if let Some(count) = structure.advance(&mut Budget::new(slice)) {
            return count;
        }
    }
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn agrees_with_brute_force(
        formula in random::formulas(16),
        slice in prop::sample::select(vec![1, 100, u64::MAX]),
        memory in prop::sample::select(vec![0, 400, 1 << 30]),
    ) {
        prop_assert_eq!(count_in_slices(&formula, slice, memory), brute_force::count(&formula));
    }
}

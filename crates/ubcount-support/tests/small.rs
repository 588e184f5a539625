//! Supports that are small and not only minimal, however the variables are numbered.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use ubcount_formula::{Budget, Formula, Var};
use ubcount_support::{Finder, Gates, SupportKind};
use ubcount_tests::{brute_force, random};

/// Each of `digits` has three bits and eight variables of which one is true. Seven of those are a minimal
/// support too.
fn coded_digits(digits: usize) -> Formula {
    let mut formula = Formula::new(11 * digits);
    for first in (0..digits).map(|digit| 11 * digit) {
        let var = |offset: usize| Var::from_index(first + offset);
        formula.add_clause((0..8).map(|value| var(value).positive()));
        for (value, bit) in (0..8).flat_map(|value| (0..3).map(move |bit| (value, bit))) {
            formula.add_clause([var(value).negative(), var(8 + bit).lit(value >> bit & 1 == 1)]);
        }
    }
    formula
}

#[test]
fn the_bits_are_found_in_any_shuffle() {
    for seed in 0..10 {
        let formula = random::scrambled(&coded_digits(4), &mut Pcg64::seed_from_u64(seed));
        for kind in [SupportKind::Is, SupportKind::Ubs] {
            let support = Finder::new(kind).find(&formula, &mut Budget::unlimited());
            assert_eq!((support.variables.len(), support.minimal), (12, true), "seed {seed}");
        }
    }
}

#[test]
fn a_smaller_support_keeps_the_count_wherever_the_search_stops() {
    for seed in 0..600 {
        let mut formula = random::formula(seed, 11);
        if seed % 3 == 0 {
            random::add_weights(&mut formula, true, &mut Pcg64::seed_from_u64(seed));
        }
        let (gates, budget) =
            (Gates::new(&formula, &mut Budget::unlimited()), &mut Budget::new(100 << (seed % 16)));
        let support = Finder::new(SupportKind::Is).smaller(
            &formula,
            &gates,
            formula.projection().into_owned(),
            budget,
        );
        assert_eq!(
            brute_force::count(&formula.narrowed_to(&support)),
            brute_force::count(&formula),
            "seed {seed}"
        );
    }
}

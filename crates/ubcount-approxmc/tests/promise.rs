//! The hashing counter against brute force and closed forms.

use proptest::prelude::*;
use ubcount_approxmc::Hashing;
use ubcount_formula::{Budget, Formula, Tolerance};
use ubcount_numbers::Count;
use ubcount_solver::Backend;
use ubcount_tests::closed_forms::{self, is_within};
use ubcount_tests::{brute_force, random, seeded};

fn in_slices(mut hashing: Hashing, slice: u64) -> (Count, Hashing) {
    loop {
        if let Some(count) = hashing.advance(&mut Budget::new(slice)) {
            return (count, hashing);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn small_counts_are_exact_and_nothing_but_the_seed_matters(formula in random::formulas(12), seed: u64) {
        let truth = brute_force::count(&formula);
        let run = |backend, slice| in_slices(Hashing::new(&formula).seed(seed).backend(backend), slice);
        let (count, hashing) = run(Backend::Native, u64::MAX);
        prop_assert_eq!(hashing.is_exact(), truth < Count::from(72));
        prop_assert!(!hashing.is_exact() || count == truth);
        prop_assert_eq!(&run(Backend::Cadical, u64::MAX).0, &count);
        prop_assert_eq!(&run(Backend::Auto, 50).0, &count);
    }
}

/// Formulas with XORs have cells that are empty or huge, and a count that is cut early misjudges its level.
#[test]
fn subcells_give_the_count_of_whole_rounds() {
    let mut cut_by_knowledge = [0; 2];
    for seed in 0..600 {
        let formula = random::formula(seed, 16);
        let start = || Hashing::new(&formula).seed(seed);
        let (mut hashing, (count, whole)) = (start(), in_slices(start(), u64::MAX));
        hashing.enumerate(whole.threshold(), &mut Budget::unlimited());
        if whole.is_exact() || hashing.advance(&mut Budget::new(seed % 7 * 4000)).is_some() {
            continue;
        }
        cut_by_knowledge[usize::from(hashing.knows_its_level())] += 1;
        let mut subcells = hashing.into_subcells(seed as usize % 12);
        let list = subcells.lister();
        let cut = (0..10_000).find_map(|_| {
            let next = subcells.upcoming().next().unwrap();
            subcells.add(list(next, &mut Budget::unlimited()).unwrap())
        });
        assert_eq!(cut, Some(count), "case {seed}");
    }
    assert!(cut_by_knowledge.iter().all(|&cases| cases > 20), "{cut_by_knowledge:?}");
}

/// The share of seeded runs whose estimate times `factor`, or whose bounds, miss the truth.
fn miss_rate(cases: &[(Formula, Count)], tolerance: Tolerance, factor: u64, seeds: u64) -> f64 {
    let runs = cases.iter().flat_map(|case| (0..seeds).map(move |seed| (case, seed)));
    let misses = runs.filter(|((formula, truth), seed)| {
        let (count, hashing) =
            in_slices(Hashing::new(formula).tolerance(tolerance).seed(*seed), 1 << 20);
        let bounds = hashing.bounds();
        !is_within(&(&count * &factor.into()), truth, tolerance)
            || !(bounds.lower()..=bounds.upper()).contains(&truth)
    });
    misses.count() as f64 / (cases.len() as u64 * seeds) as f64
}

#[test]
fn estimates_keep_the_promise_and_doubled_ones_do_not() {
    let cases = [closed_forms::no_adjacent_ones(30), closed_forms::disjoint_clauses(12, 2)];
    for (epsilon, delta, seeds) in [(0.8, 0.2, 30), (0.3, 0.05, 4)] {
        let tolerance = Tolerance::new(epsilon, delta).unwrap();
        assert!(miss_rate(&cases, tolerance, 1, seeds) <= delta);
        assert!(miss_rate(&cases, tolerance, 2, seeds) > delta);
    }
    for epsilon in [1.5, 4.0, 10.0] {
        assert!(miss_rate(&cases, Tolerance::new(epsilon, 0.1).unwrap(), 1, 20) <= 0.1);
    }
}

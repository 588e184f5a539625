//! Stochastic enumeration against closed forms.

use ubcount_formula::{Budget, Formula, Tolerance};
use ubcount_numbers::Count;
use ubcount_sample::Population;
use ubcount_tests::closed_forms::{disjoint_clauses, lopsided, needle, no_adjacent_ones};

const SEEDS: u64 = 100;
const DELTA: f64 = 0.1;

/// The runs in which the bound was ever above the truth, and those in which the estimate was.
fn failures(formula: &Formula, truth: &Count) -> [u64; 2] {
    let mut failures = [0; 2];
    for seed in 0..SEEDS {
        let mut population =
            Population::solving(formula, Tolerance::new(0.8, DELTA).unwrap(), seed);
        let mut has_failed = [false; 2];
        for _ in 0..10 {
            population.advance(&mut Budget::new(20_000));
            has_failed[0] |= population.lower_bound() > *truth;
            has_failed[1] |=
                population.estimate().is_some_and(|estimate| estimate.round() > *truth);
        }
        assert!(population.lower_bound() > Count::ONE);
        failures = [0, 1].map(|at| failures[at] + u64::from(has_failed[at]));
    }
    failures
}

#[test]
fn the_bound_fails_no_more_often_than_delta_but_would_without_its_margin() {
    let allowed = (DELTA * SEEDS as f64) as u64;
    for (formula, truth) in
        [no_adjacent_ones(40), disjoint_clauses(10, 3), lopsided(30, 12), needle(5, 12)]
    {
        let [with_margin, without] = failures(&formula, &truth);
        assert!(
            with_margin <= allowed && without > allowed,
            "{with_margin}, {without} for {truth}"
        );
    }
}

#[test]
fn the_bound_comes_within_a_few_bits() {
    let (formula, truth) = no_adjacent_ones(300);
    let mut population = Population::solving(&formula, Tolerance::default(), 1);
    population.advance(&mut Budget::new(100_000_000));
    let gap = truth.log2().unwrap() - population.lower_bound().log2().unwrap();
    assert!((0.0..4.0).contains(&gap), "{gap}");
}

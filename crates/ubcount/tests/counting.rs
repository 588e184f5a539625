//! One suite that every method, support and back end must pass.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use proptest::sample::select;
use ubcount::{
    Answer, Backend, Bounds, Cancel, Count, Counter, Error, Formula, Guarantee, Method, Strategy,
    SupportChoice, SupportKind, Tolerance, VarSet,
};
use ubcount_tests::closed_forms::{self, is_within};
use ubcount_tests::{brute_force, cnf, random, seeded, theorems, vars};

const METHODS: [Method; 4] = [Method::Auto, Method::Hashing, Method::Sampling, Method::Exact];
const SUPPORTS: [SupportChoice; 5] = [
    SupportChoice::Auto,
    SupportChoice::Is,
    SupportChoice::Gis,
    SupportChoice::Ubs,
    SupportChoice::Projection,
];

/// So small a δ that no seeded run should miss.
fn strict() -> Tolerance {
    Tolerance::new(0.8, 1e-4).unwrap()
}

fn holds(bounds: Bounds, truth: &Count) -> bool {
    bounds.lower_log2 <= truth.log2() && truth.log2() <= bounds.upper_log2
}

fn assert_keeps_its_promise(answer: &Answer, truth: &Count) {
    let count = answer.count.as_ref().expect("a count");
    let kept = match answer.guarantee {
        Guarantee::Exact => count == truth,
        Guarantee::Approximate => is_within(count, truth, strict()),
        _ => count >= truth || is_within(count, truth, strict()),
    };
    assert!(answer.guarantee != Guarantee::Approximate || answer.method != Some(Method::Exact));
    assert!(kept && holds(answer.bounds, truth), "{answer:?} for {truth}");
}

fn assert_counts_and_bounds(counter: &Counter, formula: &Formula, truth: &Count) {
    assert_keeps_its_promise(&counter.bound(formula).unwrap(), truth);
    match counter.count(formula) {
        Ok(answer) => {
            assert_keeps_its_promise(&answer, truth);
            assert_ne!(answer.guarantee, Guarantee::UpperBound);
        }
        Err(error) => assert_eq!(
            (counter.validate_count(), error),
            (Err(Error::UpperBoundOnly), Error::UpperBoundOnly)
        ),
    }
}

fn counters() -> impl Iterator<Item = Counter> {
    let with = |method| {
        SUPPORTS.map(|support| Counter::new().tolerance(strict()).method(method).support(support))
    };
    METHODS.into_iter().flat_map(with)
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn answers_and_progress_agree_with_brute_force(
        formula in random::formulas(13),
        counter in select(counters().collect::<Vec<_>>()),
        backend in select(vec![Backend::Auto, Backend::Native, Backend::Cadical]),
        seed: u64,
    ) {
        let truth = brute_force::count(&formula);
        let expected = truth.clone();
        let counter = counter.solver(backend).seed(seed);
        let counter = counter.on_progress(move |progress| assert!(holds(progress.bounds, &expected)));
        assert_counts_and_bounds(&counter, &formula, &truth);
    }
}

#[test]
fn degenerate_formulas_are_counted_exactly() {
    let projected = |mut formula: Formula, projection: VarSet| {
        formula.set_projection(projection);
        formula
    };
    let unsatisfiable = cnf(5, &[&[1, 2], &[1, -2], &[-1, 2, 3], &[-1, -2, 3], &[-1, -3]]);
    let cases = [
        (Formula::new(0), Count::ONE),
        (Formula::new(100), Count::power_of_two(100)),
        (cnf(3, &[&[]]), Count::ZERO),
        (projected(unsatisfiable.clone(), vars([4, 5])), Count::ZERO),
        (projected(unsatisfiable, vars([])), Count::ZERO),
        (projected(cnf(3, &[&[1, 2], &[-1, -2, 3]]), vars([])), Count::ONE),
        (projected(cnf(9, &[&[1, 2]]), vars([1, 8, 9])), Count::from(8)),
    ];
    for counter in counters().filter(|counter| counter.validate_count().is_ok()) {
        for (formula, truth) in &cases {
            let answer = counter.count(formula).unwrap();
            assert_eq!((answer.guarantee, answer.count.as_ref()), (Guarantee::Exact, Some(truth)));
        }
    }
}

#[test]
fn closed_forms_are_counted_the_same_on_any_number_of_threads() {
    for (formula, truth) in
        [closed_forms::no_adjacent_ones(24), closed_forms::disjoint_clauses(8, 5)]
    {
        for counter in counters() {
            assert_counts_and_bounds(&counter, &formula, &truth);
            let on = |threads| {
                counter.clone().threads(NonZeroUsize::new(threads).unwrap()).bound(&formula)
            };
            assert_eq!(on(1), on(3));
        }
    }
}

#[test]
fn a_run_cancelled_at_any_report_gives_true_bounds() {
    let (formula, truth) = closed_forms::no_adjacent_ones(45);
    for (method, reports) in
        METHODS.into_iter().flat_map(|method| [1, 2, 3, 6].map(|n| (method, n)))
    {
        let (cancel, left) = (Cancel::new(), Arc::new(Mutex::new(reports)));
        let counter = Counter::new().tolerance(strict()).method(method).cancel(cancel.clone());
        let counter = counter.on_progress(move |_| {
            let mut left = left.lock().unwrap();
            *left -= 1;
            if *left == 0 {
                cancel.cancel();
            }
        });
        let answer = counter.count(&formula).unwrap();
        assert!(holds(answer.bounds, &truth));
        assert_eq!(answer.guarantee == Guarantee::Bounds, answer.count.is_none());
        assert!(reports > 2 || answer.guarantee == Guarantee::Bounds);
    }
}

#[test]
fn extreme_tolerances_give_true_bounds() {
    let (formula, truth) = closed_forms::no_adjacent_ones(24);
    for (method, epsilon, delta) in [
        (Method::Sampling, f64::MAX, 1e-4),
        (Method::Hashing, f64::MAX, 1e-4),
        (Method::Auto, f64::MAX, 5e-324),
        (Method::Sampling, 0.8, 5e-324),
        (Method::Auto, 5e-324, 0.2),
    ] {
        let expected = truth.clone();
        let counter =
            Counter::new().method(method).tolerance(Tolerance::new(epsilon, delta).unwrap());
        let counter =
            counter.on_progress(move |progress| assert!(holds(progress.bounds, &expected)));
        assert!(holds(counter.count(&formula).unwrap().bounds, &truth));
    }
}

fn minimal_support(formula: &Formula, kind: SupportKind) -> VarSet {
    let support = Counter::new().find_support(formula, kind).unwrap();
    assert!(support.minimal);
    support.variables
}

#[test]
fn theorem_1_supports_outside_the_projection_are_exponentially_smaller() {
    for log2 in [2, 3, 5, 8, 10] {
        let formula = theorems::one_hot(1 << log2, log2 as u64);
        let sizes = [SupportKind::Is, SupportKind::Ubs, SupportKind::Gis]
            .map(|kind| minimal_support(&formula, kind).len());
        assert_eq!(sizes, [(1 << log2) - 1, log2, log2]);
    }
}

#[test]
fn theorem_2_sometimes_only_the_projection_will_do() {
    for log2 in [3, 4, 6] {
        let n = 1 << log2;
        let cases = [
            (theorems::one_hot_without_powers(n, 1), SupportKind::Gis),
            (theorems::at_most_one(n, 1), SupportKind::Ubs),
        ];
        for (formula, kind) in cases {
            assert_eq!(formula.projection().len(), n - 1 - log2);
            assert_eq!(minimal_support(&formula, kind), *formula.projection());
        }
    }
}

#[test]
fn one_odd_input_in_a_million_is_counted() {
    for seed in 0..60 {
        let (formula, truth) = ubcount_tests::rare::rare(seed);
        for strategy in [Strategy::Exhaustive, Strategy::CompletedExhaustive] {
            let answer = Counter::new().only(strategy).count(&formula).unwrap();
            // A sweep that gives up at the odd input leaves bounds, which may be close enough to count.
            let is_right = |count: &Count| match answer.guarantee {
                Guarantee::Exact => *count == truth,
                _ => is_within(count, &truth, Tolerance::default()),
            };
            assert!(answer.count.as_ref().is_none_or(is_right), "seed {seed}, {strategy}");
        }
        let exact = Counter::new().method(Method::Exact).count(&formula).unwrap();
        assert_eq!(exact.count, Some(truth), "seed {seed}");
    }
}

#[test]
fn a_stop_before_the_second_opinion_keeps_the_count() {
    let (formula, truth) = ubcount_tests::tangles::tangle(2, false);
    let cancel = Cancel::new();
    let counter = Counter::new().method(Method::Exact).confirm(true).cancel(cancel.clone());
    let answer = counter.on_provisional(move |_| cancel.cancel()).count(&formula).unwrap();
    assert_eq!((answer.count, answer.confirmed_by), (Some(truth), None));
}

#[test]
fn tables_stay_exact_where_doubles_run_out_of_digits() {
    // The independent sets of a path are a Fibonacci number, which passes 2^53 at 77 variables.
    let mut counts = [2u64, 3];
    for length in 3..=88 {
        counts = [counts[1], counts[0] + counts[1]];
        let mut formula = Formula::new(length);
        for (left, right) in formula.vars().zip(formula.vars().skip(1)) {
            formula.add_clause([left.negative(), right.negative()]);
        }
        let answer = Counter::new().only(Strategy::Tables).count(&formula).unwrap();
        assert_eq!((answer.guarantee, answer.count), (Guarantee::Exact, Some(counts[1].into())));
    }
}

//! Weighted counts against brute force in exact fractions, and closed forms.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount::{Count, Counter, Formula, Fraction, Guarantee, Method, Strategy, Tolerance, Var};
use ubcount_tests::{brute_force, closed_forms, cnf, random, vars};

fn fraction(top: u64, bottom: u64) -> Fraction {
    Fraction::new(top.into(), bottom.into()).unwrap()
}

#[test]
fn exact_counts_agree_with_brute_force() {
    for seed in 0..1500 {
        let mut formula = random::formula(seed, 13);
        random::add_weights(&mut formula, true, &mut Pcg64::seed_from_u64(seed));
        let models = brute_force::models(&formula);
        let answer = Counter::new().method(Method::Exact).count(&formula).unwrap();
        assert_eq!(
            answer.weighted_count,
            Some(brute_force::weight(&formula, &models)),
            "seed {seed}"
        );
        assert_eq!(
            (answer.count, answer.is_satisfiable),
            (None, Some(!models.is_empty())),
            "seed {seed}"
        );
    }
}

#[test]
fn each_random_method_keeps_its_promise_and_a_doubled_estimate_would_not() {
    const SEEDS: u64 = 40;
    let tolerance = Tolerance::new(0.4, 0.1).unwrap();
    // Variable 9 is defined, and 10 is hidden but matters, so both have weights that are not drawn.
    let clauses: [&[i64]; 9] = [
        &[1, 2, -3],
        &[-2, 4, 5],
        &[3, -5, 6],
        &[-1, 7, 8],
        &[-9, 1],
        &[-9, 6],
        &[9, -1, -6],
        &[-10, 4, 8],
        &[10, -7, 2],
    ];
    let rng = &mut Pcg64::seed_from_u64(1);
    let mut formula = cnf(10, &clauses);
    for var in formula.vars() {
        formula.set_weights(var, &fraction(rng.random_range(300..999), 1000), &fraction(2, 3));
    }
    let outputs = formula.clone();
    for (strategy, hidden) in [
        (Strategy::Simulation, 0),
        (Strategy::Sampling, 0),
        (Strategy::Stratified, 0),
        (Strategy::Stratified, 10),
        (Strategy::Hashing, 10),
        (Strategy::Preimages, 6),
    ] {
        formula.set_projection(vars((1..=10).filter(|&var| var != hidden)));
        let truth = brute_force::weight(&formula, &brute_force::models(&outputs)).log2().unwrap();
        let error = |seed| {
            let answer = Counter::new()
                .only(strategy)
                .tolerance(tolerance)
                .seed(seed)
                .count(&formula)
                .unwrap();
            assert_eq!(answer.guarantee, Guarantee::Approximate, "{strategy}");
            answer.weighted_count.unwrap().log2().unwrap() - truth
        };
        let errors: Vec<f64> = (0..SEEDS).map(error).collect();
        let misses =
            |bias: f64| errors.iter().filter(|&error| (error + bias).abs() > 1.4f64.log2()).count();
        assert!(misses(0.0) <= 4 && misses(1.0) > 30, "{strategy}: {errors:?}");
    }
}

#[test]
fn long_weights_are_rounded_unless_exactness_is_asked_for() {
    let (mut formula, _): (Formula, Count) = closed_forms::no_adjacent_ones(200);
    let tiny = Fraction::new(Count::from(3), Count::from(10u64.pow(18))).unwrap();
    (0..200).for_each(|at| formula.set_weights(Var::from_index(at), &fraction(1, 7), &tiny));
    let exact = Counter::new().method(Method::Exact).count(&formula).unwrap();
    let rounded = Counter::new().only(Strategy::Decomposition).count(&formula).unwrap();
    assert_eq!((exact.guarantee, rounded.guarantee), (Guarantee::Exact, Guarantee::Approximate));
    assert_eq!(rounded.method, Some(Method::Bounds));
    let [truth, given] =
        [&exact, &rounded].map(|answer| answer.weighted_count.as_ref().unwrap().log2().unwrap());
    assert!(truth < -5000.0 && (given - truth).abs() < 1e-9, "{given} for {truth}");
    assert!(
        rounded.bounds.lower_log2 <= Some(truth) && rounded.bounds.upper_log2 < Some(truth + 1e-3)
    );
}

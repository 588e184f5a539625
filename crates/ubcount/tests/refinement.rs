//! Without a given ε, a count goes on after its estimate for as long as that is cheap.

use std::num::NonZeroUsize;

use ubcount::{Answer, Counter, Formula, Fraction, Guarantee, Method, Strategy, Tolerance, Var};
use ubcount_tests::tangles::tangle;

fn width(answer: &Answer) -> f64 {
    answer.bounds.upper_log2.unwrap() - answer.bounds.lower_log2.unwrap()
}

/// A path of `length` variables of which no two neighbours are both false.
fn path(length: usize, [if_true, if_false]: &[Fraction; 2]) -> Formula {
    let mut formula = Formula::new(length);
    let vars: Vec<Var> = formula.vars().collect();
    vars.windows(2).for_each(|pair| formula.add_clause(pair.iter().map(|var| var.positive())));
    vars.iter().for_each(|&var| formula.set_weights(var, if_true, if_false));
    formula
}

#[test]
fn a_cheap_exact_count_replaces_an_estimate() {
    let weights =
        [999_999_937, 3].map(|top| Fraction::new(top.into(), 1_000_000_007.into()).unwrap());
    let formula = path(200, &weights);
    // The weights of the paths that end in true, and of those that end in false.
    let extend =
        |[high, low]: [Fraction; 2], _| [&(&high + &low) * &weights[0], &high * &weights[1]];
    let [high, low] = (1..200).fold(weights.clone(), extend);
    let first = Counter::new().tolerance(Tolerance::default()).count(&formula).unwrap();
    assert_eq!(first.guarantee, Guarantee::Approximate);
    let best = Counter::new().count(&formula).unwrap();
    assert_eq!((best.guarantee, best.weighted_count), (Guarantee::Exact, Some(&high + &low)));
}

#[test]
fn further_draws_narrow_the_interval_on_any_number_of_threads() {
    let (formula, truth) = tangle(2, false);
    let truth = truth.log2().unwrap();
    for strategy in [Strategy::Sampling, Strategy::Stratified] {
        let counter = Counter::new().only(strategy);
        let first = counter.clone().refine(false).count(&formula).unwrap();
        let [best, again] = [1, 2].map(|threads| {
            counter.clone().threads(NonZeroUsize::new(threads).unwrap()).count(&formula).unwrap()
        });
        assert_eq!(best, again);
        assert!(width(&best) < width(&first) / 4.0, "{best:?} after {first:?}");
        assert!(best.bounds.lower_log2 <= Some(truth) && Some(truth) <= best.bounds.upper_log2);
        assert!((best.count.unwrap().log2().unwrap() - truth).abs() < 0.03, "{strategy}");
    }
}

#[test]
fn hashing_does_not_spell_out_weights_that_differ_by_thousands_of_bits() {
    let huge = Fraction::from(ubcount::Count::power_of_two(30_000));
    let counter = Counter::new().method(Method::Hashing);
    // With a variable for each bit, this count would take gigabytes and never end.
    let answer = counter.count(&path(40, &[huge, Fraction::ONE])).unwrap();
    assert_eq!(answer.guarantee, Guarantee::Bounds);
}

//! Negative and complex weights that cancel in every way, and their sum by brute force.

use rand::RngExt;
use rand::seq::IteratorRandom;
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Var};
use ubcount_numbers::{Complex, Count, Fraction, Signed};

use crate::brute_force::projections;

/// The count of a formula with these models, in exact arithmetic.
pub fn weight(formula: &Formula, models: &[u32]) -> Complex {
    let projection = formula.projection();
    let weighted: Vec<Var> =
        formula.weighted_vars().filter(|&var| projection.contains(var)).collect();
    &sum(formula, &projections(models, &projection), &weighted) * &formula.complex_factor()
}

fn sum(formula: &Formula, assignments: &[u32], vars: &[Var]) -> Complex {
    let Some((var, rest)) = vars.split_first().filter(|_| !assignments.is_empty()) else {
        return Fraction::from(Count::from(assignments.len() as u64)).into();
    };
    let (high, low): (Vec<u32>, Vec<u32>) =
        assignments.iter().partition(|&bits| bits >> var.index() & 1 == 1);
    let side =
        |bits: &[u32], value| &sum(formula, bits, rest) * &formula.complex_weight(var.lit(value));
    &side(&low, false) + &side(&high, true)
}

fn negated(number: &Complex) -> Complex {
    Complex { re: -number.re.clone(), im: -number.im.clone() }
}

/// Makes `formula`, which has these `models`, signed. Some pairs sum to 0, some weights are so long that
/// they are rounded, and half of the totals cancel: wholly, or to 30 digits or more.
pub fn add_weights(formula: &mut Formula, models: &[u32], rng: &mut Pcg64) {
    let (is_complex, share) = (rng.random_bool(0.5), rng.random_range(0.2..1.0));
    let words = [0, 0, 2, 12, 24][rng.random_range(0..5)];
    let part = |rng: &mut Pcg64| {
        let bytes: Vec<u8> = (0..8 * words).map(|_| rng.random()).collect();
        let (top, bottom) = match rng.random_range(0..8) {
            0 => (Count::from(rng.random_range(0..2)), Count::ONE),
            _ if words > 0 => (Count::from_le_bytes(&bytes), Count::power_of_two(64 * words)),
            _ => (Count::from(rng.random_range(1..12)), Count::from(rng.random_range(1..12))),
        };
        Signed::new(rng.random(), Fraction::new(top, bottom).expect("the denominator is positive"))
    };
    let number = |rng: &mut Pcg64| Complex {
        re: part(rng),
        im: if is_complex { part(rng) } else { Signed::ZERO },
    };
    formula.set_complex_factor(&if rng.random_bool(0.2) {
        number(rng)
    } else {
        negated(&Complex::ONE)
    });
    let opposed = [0.0, 0.0, 0.1, 0.5][rng.random_range(0..4)];
    for var in formula.vars() {
        if rng.random_bool(share) {
            let if_true = number(rng);
            let if_false = if rng.random_bool(opposed) { negated(&if_true) } else { number(rng) };
            formula.set_complex_weights(var, &if_true, &if_false);
        }
    }
    if let Some(var) = formula.projection().iter().choose(rng).filter(|_| rng.random()) {
        let [high, low] =
            [[Complex::ONE, Complex::ZERO], [Complex::ZERO, Complex::ONE]].map(|[a, b]| {
                formula.set_complex_weights(var, &a, &b);
                weight(formula, models)
            });
        let rest = [None, Some(100), Some(100), Some(700)][rng.random_range(0..4)];
        let rest = rest.and_then(|bits| Fraction::new(Count::ONE, Count::power_of_two(bits)));
        let nearly_one = &Complex::ONE + &rest.unwrap_or(Fraction::ZERO).into();
        formula.set_complex_weights(var, &(&low * &nearly_one), &negated(&high));
    }
    if !formula.is_signed() {
        formula.make_complex();
    }
}

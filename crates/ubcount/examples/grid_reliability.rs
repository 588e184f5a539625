//! The chance that two stations at opposite corners of a grid are cut off from each other, when each
//! line fails on its own with a given chance.
//!
//! They are cut off exactly if the stations can be split into two sides, one with each of them, so
//! that no working line crosses. The lines are projected and weighted; the sides are hidden.

use ubcount::{Count, Counter, Formula, Fraction, Method, Var};

fn cut_off(side: usize, failure: &Fraction) -> Formula {
    let mut formula = Formula::new(side * side);
    let station = |row: usize, column: usize| Var::from_index(row * side + column);
    formula.add_clause([station(0, 0).positive()]);
    formula.add_clause([station(side - 1, side - 1).negative()]);
    let mut lines = Vec::new();
    for (along, across) in (1..side).flat_map(|along| (0..side).map(move |across| (along, across)))
    {
        let horizontal = [station(across, along - 1), station(across, along)];
        for [from, to] in [horizontal, [station(along - 1, across), station(along, across)]] {
            let fails = formula.new_var();
            formula.add_clause([fails.positive(), from.negative(), to.positive()]);
            formula.add_clause([fails.positive(), from.positive(), to.negative()]);
            formula.set_weights(fails, failure, &failure.complement().expect("a chance"));
            lines.push(fails);
        }
    }
    formula.set_projection(lines.into_iter().collect());
    formula
}

fn one_in(cases: u64) -> Fraction {
    Fraction::new(Count::ONE, cases.into()).expect("some cases")
}

fn main() -> Result<(), ubcount::Error> {
    for digits in [1, 3, 6, 9] {
        let formula = cut_off(5, &one_in(10u64.pow(digits)));
        let answer = Counter::new().count(&formula)?;
        let log2 =
            answer.weighted_count.and_then(|chance| chance.log2()).unwrap_or(f64::NEG_INFINITY);
        println!(
            "lines fail with chance 1e-{digits}: cut off with chance {:.3e} ({:?})",
            log2.exp2(),
            answer.guarantee
        );
    }
    let square = Counter::new().method(Method::Exact).count(&cut_off(2, &one_in(10)))?;
    square
        .weighted_count
        .into_iter()
        .for_each(|chance| println!("a square at 1e-1: exactly {chance}"));
    Ok(())
}

#[test]
fn a_square_is_cut_if_both_ways_round_are_and_a_grid_mostly_at_its_corners() {
    let chance = |side, cases| {
        Counter::new()
            .method(Method::Exact)
            .count(&cut_off(side, &one_in(cases)))
            .unwrap()
            .weighted_count
            .unwrap()
    };
    assert_eq!(chance(2, 10).to_string(), "361/10000");
    // Each corner has two lines, and every other cut has at least three.
    assert!((chance(3, 1_000_000_000).log2().unwrap().exp2() / 2e-18 - 1.0).abs() < 1e-6);
}

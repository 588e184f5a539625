//! Formulas as real encoders write them, scrambled, against closed forms and plain evaluation.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount::{
    Count, Counter, Formula, Guarantee, Method, Strategy, Technique, Tolerance, Var, Xor,
};
use ubcount_tests::closed_forms::is_within;
use ubcount_tests::encodings::{self, ENCODINGS, Encoding};
use ubcount_tests::random::scrambled;

#[test]
fn cardinality_constraints_are_counted_by_their_diagrams() {
    let rng = &mut Pcg64::seed_from_u64(1);
    for (encoding, (inputs, fewest, most)) in
        ENCODINGS.into_iter().flat_map(|e| [(e, (50, 0, 9)), (e, (48, 12, 12))])
    {
        let (formula, truth) = encodings::cardinality(encoding, inputs, fewest, most);
        let answer =
            Counter::new().only(Strategy::Diagram).count(&scrambled(&formula, rng)).unwrap();
        assert_eq!(
            (answer.count, answer.technique),
            (Some(truth), Some(Technique::Diagram)),
            "{encoding:?}"
        );
    }
}

#[test]
fn modulo_totalizers_are_counted_by_quantifying_their_carries() {
    let rng = &mut Pcg64::seed_from_u64(1);
    for (inputs, most) in [(7, 0), (12, 4), (30, 8), (50, 9)] {
        let (formula, truth) = encodings::cardinality(Encoding::Modulo, inputs, 0, most);
        let answer = Counter::new().only(Strategy::BottomUp).count(&scrambled(&formula, rng));
        assert_eq!(answer.unwrap().count, Some(truth), "{most} of {inputs}");
    }
}

#[test]
fn a_cardinality_constraint_is_counted_as_one_part_of_a_formula() {
    // At most 5 of 60 bits, no two of them adjacent: k such bits fit in C(61 − k, k) ways.
    let ways = |k: u64| (0..k).fold(1, |ways, i| ways * (61 - k - i) / (i + 1));
    let truth = Count::from((0..=5).map(ways).sum::<u64>());
    for encoding in ENCODINGS {
        let (mut formula, _) = encodings::cardinality(encoding, 60, 0, 5);
        (1..60).for_each(|at| {
            formula.add_clause([at - 1, at].map(|at| Var::from_index(at).negative()))
        });
        let counter = Counter::new().tolerance(Tolerance::new(0.8, 1e-4).unwrap());
        let count = counter
            .count(&scrambled(&formula, &mut Pcg64::seed_from_u64(1)))
            .unwrap()
            .count
            .unwrap();
        assert!(is_within(&count, &truth, Tolerance::default()), "{encoding:?}: {count}");
    }
}

#[test]
fn networks_are_swept_through_their_guesses() {
    let swept = (0..30).filter(|&seed| {
        let (formula, truth) = encodings::network(seed, 12);
        let count =
            Counter::new().only(Strategy::CompletedExhaustive).count(&formula).unwrap().count;
        assert!(count.as_ref().is_none_or(|count| *count == truth), "seed {seed}");
        count.is_some()
    });
    let swept = swept.count();
    assert!(swept >= 27, "{swept}");
}

#[test]
fn parities_cut_into_clauses_are_solved() {
    let rng = &mut Pcg64::seed_from_u64(1);
    for (subtask, is_projected) in [(2, true), (4, true), (3, false)] {
        // Row i has variable i and later ones, so the rows are independent.
        let mut formula = Formula::new(90);
        for row in 0..40 {
            let mut vars: Vec<Var> =
                (row..90).filter(|&at| at == row || rng.random()).map(Var::from_index).collect();
            while vars.len() > subtask + 1 {
                let link = formula.new_var();
                let cut = Xor::new(vars.drain(..subtask).chain([link]), false);
                cut.clauses().for_each(|clause| formula.add_clause(clause));
                vars.push(link);
            }
            Xor::new(vars, rng.random()).clauses().for_each(|clause| formula.add_clause(clause));
        }
        formula.set_projection(
            formula.vars().take(if is_projected { 90 } else { usize::MAX }).collect(),
        );
        let answer = Counter::new().method(Method::Exact).count(&scrambled(&formula, rng)).unwrap();
        assert_eq!(
            (answer.guarantee, answer.count),
            (Guarantee::Exact, Some(Count::power_of_two(50)))
        );
    }
}

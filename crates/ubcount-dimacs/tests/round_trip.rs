//! What the writer writes, the reader reads back.

use proptest::prelude::*;
use ubcount_dimacs::{Reader, Writer};
use ubcount_formula::{Formula, Lit};
use ubcount_numbers::{Count, Fraction};
use ubcount_tests::{brute_force, lit, random, seeded};

fn through_text(writer: &Writer, formula: &Formula) -> Formula {
    let mut text = Vec::new();
    writer.write(formula, &mut text).unwrap();
    let parsed = Reader::new().weights(formula.is_weighted()).read(&text[..]).unwrap();
    assert_eq!(parsed.warnings, []);
    parsed.formula
}

/// Literals with any number of digits.
fn lits() -> impl Strategy<Value = Lit> {
    (1..=50_000_000i64, 0..8u32, any::<bool>())
        .prop_map(|(number, cut, sign)| lit((number / 10i64.pow(cut)).max(1)) ^ sign)
}

/// Fractions with and without a decimal, from 0 to far outside the range of a double.
fn weights() -> impl Strategy<Value = Fraction> {
    let part = |least| {
        (least..40u64, prop::sample::select(vec![0, 0, 1, 3, 70, 2000]), 0..30usize).prop_map(
            |(odd, twos, fives)| {
                Count::product([odd].into_iter().chain(vec![5; fives]).map(Count::from)) << twos
            },
        )
    };
    (part(0), part(1)).prop_map(|(top, bottom)| Fraction::new(top, bottom).unwrap())
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn weights_come_back_the_same(
        mut formula in random::formulas(14),
        pairs in prop::collection::vec(prop::option::of([weights(), weights()]), 0..14),
        factor in prop_oneof![Just(Fraction::ONE), weights()],
    ) {
        formula.set_factor(&factor);
        let mut with_idle_weights = formula.clone();
        for (var, pair) in formula.vars().zip(pairs) {
            let Some([high, low]) = pair else { continue };
            with_idle_weights.set_weights(var, &high, &low);
            if formula.projection().contains(var) && (high != low || low != Fraction::ONE) {
                formula.set_weights(var, &high, &low);
            }
        }
        prop_assert_eq!(through_text(&Writer::new(), &with_idle_weights), formula);
    }

    #[test]
    fn formulas_come_back_the_same(
        mut formula in random::formulas(14),
        factor in 0..3u64,
        doublings in 0..200usize,
    ) {
        formula.set_multiplier(Count::from(factor) << (doublings / 50 * doublings));
        let writer = Writer::new().comment("ind 1 0\n1 0\rp show 2 0\nMUST MULTIPLY BY 3");
        prop_assert_eq!(through_text(&writer, &formula), formula);
    }

    #[test]
    fn xors_as_clauses_keep_the_count(formula in random::formulas(11)) {
        let clausal = through_text(&Writer::new().xors_as_clauses(true), &formula);
        prop_assume!(clausal.var_count() <= 16);
        prop_assert!(clausal.xors().is_empty());
        prop_assert_eq!(brute_force::count(&clausal), brute_force::count(&formula));
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn long_texts_come_back_the_same(
        clauses in prop::collection::vec(prop::collection::vec(lits(), 0..9), 8000),
    ) {
        let mut formula = Formula::default();
        clauses.into_iter().for_each(|clause| formula.add_clause(clause));
        prop_assert_eq!(through_text(&Writer::new(), &formula), formula);
    }
}

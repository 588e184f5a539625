//! Normalization and splitting keep stated constraints, and the count.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use ubcount_formula::{Budget, Constraint, Formula, Linear, Table};
use ubcount_numbers::Count;
use ubcount_simplify::{normalize, split};
use ubcount_tests::{brute_force, random, stated};

#[test]
fn the_components_of_the_normal_form_multiply_to_the_count() {
    let mut still_stated = 0;
    for seed in 0..1500 {
        let mut formula = stated::formula(seed, 10, seed % 2 == 0);
        if seed % 4 == 0 {
            random::add_weights(&mut formula, false, &mut Pcg64::seed_from_u64(seed));
        }
        let budget = &mut Budget::new([u64::MAX, 400][usize::from(seed % 7 == 0)]);
        let normal = normalize(&formula, budget).formula;
        assert_eq!(normal.denominator(), formula.denominator(), "{seed}");
        let counts = split(&normal).into_iter().map(|part| brute_force::count(&part.formula));
        let product = Count::product(counts.chain([normal.multiplier().clone()]));
        assert_eq!(product, brute_force::count(&formula), "{seed}");
        still_stated += usize::from(!normal.is_clausal());
    }
    assert!(still_stated > 750, "{still_stated}");
}

#[test]
fn evidence_slices_a_table_and_shortens_a_sum() {
    let mut formula = Formula::default();
    let [cause, effect] = [3, 4].map(|size| formula.new_domain(size));
    let entries = (1..=12).map(f64::from).collect();
    formula.add_table(Table::new(vec![cause, effect.clone()], entries).unwrap());
    let items = formula.new_bits("items", 4).unwrap();
    let terms = [5, 2, 3, 4, 7].into_iter().zip([effect.lits()[1]].into_iter().chain(items));
    formula.add_linear(Linear::new(terms, ..=13).unwrap());
    formula.and(effect.lits().to_vec());
    formula.add_clause([effect.lits()[1]]);

    let normal = normalize(&formula, &mut Budget::unlimited()).formula;
    let [Constraint::Linear(sum), Constraint::ExactlyOne(_), Constraint::Table(table)] =
        normal.constraints().collect::<Vec<_>>()[..]
    else {
        panic!("{normal:?}");
    };
    assert_eq!((sum.terms().len(), sum.at_most()), (4, 8));
    assert_eq!(table.entries(), [2.0, 6.0, 10.0]);
    assert_eq!(split(&normal).len(), 2);
}

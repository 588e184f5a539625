//! The samplers for rare events, against brute force and closed forms.

use ubcount_circuit::{Circuit, Definitions};
use ubcount_formula::{Budget, Formula, Tolerance, VarSet};
use ubcount_numbers::Count;
use ubcount_sample::Sampler;
use ubcount_tests::closed_forms::is_within;
use ubcount_tests::unions::{cut, in_any_form, lattice, union, with_chance};
use ubcount_tests::{brute_force, cnf};

/// So small a δ that no seeded run should miss.
fn strict() -> Tolerance {
    Tolerance::new(0.1, 1e-6).unwrap()
}

/// The count, and its work. The bounds hold at each pause.
fn finish(sampler: Sampler, slice: u64, truth: &Count) -> (Count, u64) {
    let (mut sampler, mut work) = (sampler.tolerance(strict()), 0);
    loop {
        let budget = &mut Budget::new(slice);
        let (count, bounds) = (sampler.advance(budget), sampler.bounds());
        assert!((bounds.lower()..=bounds.upper()).contains(&truth), "{truth} outside {bounds:?}");
        work += budget.spent();
        if let Some(count) = count {
            assert!(is_within(&count, truth, strict()), "{count} for {truth}");
            return (count, work);
        }
    }
}

fn of_terms(formula: &Formula, has_circuit: bool) -> Option<Sampler> {
    let budget = &mut Budget::unlimited();
    let circuit = has_circuit.then(|| Circuit::new(formula, &Definitions::find(formula, budget)));
    Sampler::of_terms(formula, &formula.projection(), circuit.as_ref(), budget)
}

fn of_whole_models(formula: &Formula) -> Option<Sampler> {
    Sampler::of_whole_models(formula, &mut Budget::unlimited())
}

#[test]
fn unions_are_counted_in_any_encoding_and_any_slices() {
    let mut counted = [0; 3];
    for formula in (0..120).map(|seed| union(seed, seed % 3 > 0)) {
        let truth = brute_force::count(&formula);
        let ways: [fn(&Formula) -> _; 3] =
            [|f| of_terms(f, false), |f| of_terms(f, true), of_whole_models];
        for (start, counted) in ways.into_iter().zip(&mut counted) {
            // A further clause may have left far fewer models than the terms have.
            let has_hits = |one: &Sampler| {
                truth.log2().is_some_and(|bits| one.drawn_from().log2() < bits + 6.0)
            };
            if let Some(sampler) = start(&formula).filter(has_hits) {
                let (count, _) = finish(sampler, 30_000, &truth);
                assert_eq!(finish(start(&formula).unwrap(), u64::MAX, &truth).0, count);
                *counted += 1;
            }
        }
    }
    assert!(counted.iter().all(|&number| number >= 20), "{counted:?}");
}

#[test]
fn a_stated_dnf_is_counted_without_clauses() {
    let formulas = (0..80).map(|seed| in_any_form(seed, seed % 3 > 0));
    let mut counted = 0;
    for formula in formulas.filter(|formula| !formula.is_clausal()) {
        if let Some(sampler) = of_terms(&formula, false) {
            finish(sampler, 30_000, &brute_force::count(&formula));
            counted += 1;
        }
    }
    assert!(counted >= 12, "{counted}");
}

#[test]
fn a_term_is_not_trusted_where_more_is_said_of_it() {
    let terms: &[&[i64]] = &[
        &[9, 10, 11, 12, 12],
        &[-9, 1],
        &[-9, 2],
        &[-9, 3],
        &[-10, 3],
        &[-10, 4],
        &[-10, 5],
        &[-11, 5],
        &[-11, 6],
        &[-11, 7],
        &[-12, 7],
        &[-12, 8],
        &[-12, 1],
    ];
    let twists: [&[&[i64]]; 6] = [
        &[&[1, 3]],
        &[&[-9, 4, 6]],
        &[&[-9, -4, 13], &[-9, -13]],
        &[&[9, -1]],
        &[
            &[9, -1, -2, -3],
            &[10, -3, -4, -5],
            &[11, -5, -6, -7],
            &[-9, -10],
            &[-10, -11],
            &[-9, -11],
        ],
        &[&[9, 10]],
    ];
    for twist in twists {
        let mut formula = cnf(13, &[terms, twist].concat());
        formula.set_projection(VarSet::first(8));
        finish(of_terms(&formula, false).unwrap(), u64::MAX, &brute_force::count(&formula));
    }
}

#[test]
fn the_work_on_terms_that_overlap_almost_wholly_grows_in_proportion() {
    // Each term is 20 shared literals and one of its own.
    let work = |terms: usize| {
        let mut formula = Formula::new(20 + terms);
        let inputs = Vec::from_iter(formula.vars().map(|var| var.positive()));
        let heads = Vec::from_iter((0..terms).map(|_| formula.new_var().positive()));
        for (head, own) in heads.iter().zip(&inputs[20..]) {
            inputs[..20].iter().chain([own]).for_each(|&lit| formula.add_clause([!*head, lit]));
        }
        formula.add_clause(heads);
        formula.set_projection(VarSet::first(20 + terms));
        let truth = (0..terms).fold(Count::ZERO, |sum, bit| &sum + &Count::power_of_two(bit));
        finish(of_terms(&formula, false).unwrap(), u64::MAX, &truth).1
    };
    assert!(work(64) < 12 * work(8));
}

#[test]
fn mini_buckets_take_over_where_no_other_table_is_to_be_had() {
    let mut counted = 0;
    for formula in (0..40).map(|seed| union(seed, false)) {
        let truth = brute_force::count(&formula);
        if truth > Count::from(100) {
            assert!(Sampler::of_narrow_models(&formula, &mut Budget::new(0)).is_none());
            let sampler = Sampler::of_whole_models(&formula, &mut Budget::new(0)).unwrap();
            let count = sampler.tolerance(strict()).advance(&mut Budget::new(3_000_000));
            assert!(count.as_ref().is_none_or(|count| is_within(count, &truth, strict())));
            counted += usize::from(count.is_some());
        }
    }
    assert!(counted >= 8, "{counted}");
}

#[test]
fn a_lattice_that_is_too_wide_for_tables_is_cut_at_its_corners() {
    const SIDE: usize = 24;
    const CASES: u64 = 1_000_000;
    let centre = SIDE * SIDE / 2 + SIDE / 2;
    // A corner has two lines. Other cuts have three or more, and add a few parts in 100,000.
    for (target, corners) in [(None, 4), (Some(SIDE * SIDE - 1), 2), (Some(centre), 1)] {
        let formula = with_chance(cut(SIDE * SIDE, &lattice(SIDE), target), CASES);
        let mut sampler = of_whole_models(&formula).unwrap().tolerance(strict());
        let count = sampler.advance(&mut Budget::new(2_000_000)).unwrap();
        let chance = formula.over_denominator(count).log2().unwrap().exp2();
        let share = chance * CASES.pow(2) as f64 / f64::from(corners);
        assert!((share - 1.0).abs() < 0.05, "{share} for {target:?}");
    }
}

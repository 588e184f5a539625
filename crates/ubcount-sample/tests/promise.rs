//! The samplers against brute force and closed forms.

use proptest::prelude::*;
use rand::SeedableRng;
use rand_pcg::Pcg64;
use ubcount_circuit::diagram::{Diagram, FALSE, Node, TRUE};
use ubcount_circuit::{Circuit, Definitions};
use ubcount_formula::{Budget, Formula, Lit, Tolerance, VarSet, Xor};
use ubcount_numbers::Count;
use ubcount_sample::Sampler;
use ubcount_solver::Backend;
use ubcount_tests::closed_forms::{self, is_within};
use ubcount_tests::{brute_force, random, seeded};

fn circuit_of(formula: &Formula) -> Circuit {
    Circuit::new(formula, &Definitions::find(formula, &mut Budget::unlimited()))
}

/// Runs in slices of work, checking the bounds after each.
fn finish(sampler: &mut Sampler, slice: u64, truth: &Count) -> Count {
    loop {
        let count = sampler.advance(&mut Budget::new(slice));
        let bounds = sampler.bounds();
        assert!((bounds.lower()..=bounds.upper()).contains(&truth), "{truth} outside {bounds:?}");
        if let Some(count) = count {
            return count;
        }
    }
}

/// So small a δ that no seeded run should miss.
fn strict() -> Tolerance {
    Tolerance::new(0.8, 1e-6).unwrap()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_way_of_testing_draws_gives_one_good_estimate(formula in random::formulas(8), seed: u64) {
        let truth = brute_force::count(&formula);
        if truth.is_zero() {
            prop_assert_eq!(Sampler::new(&formula).advance(&mut Budget::new(10_000)), None);
            return Ok(());
        }
        let circuit = circuit_of(&formula);
        let inputs: VarSet = circuit.inputs().iter().copied().collect();
        let everything = VarSet::first(formula.var_count());
        for support in [None, Some(&inputs), Some(&everything)] {
            let sampler = || {
                let sampler = support.map_or_else(|| Sampler::new(&formula), |s| Sampler::through(&formula, s));
                sampler.tolerance(strict()).seed(seed)
            };
            let count = finish(&mut sampler().circuit(&circuit), 20_000, &truth);
            prop_assert!(is_within(&count, &truth, strict()), "{} for {}", count, truth);
            let by_search = |slice| finish(&mut sampler().backend(Backend::Native), slice, &truth);
            prop_assert!(is_within(&by_search(500), &truth, strict()));
            prop_assert_eq!(by_search(500), by_search(1 << 20));
            prop_assert!(support.is_none() || by_search(1 << 20) == count);
        }
    }
}

/// Outputs `x_i ∧ gate`: half of all inputs share one output, and each other has its own.
fn gated_copy(width: usize) -> (Formula, VarSet) {
    let mut formula = Formula::new(width + 1);
    let inputs: Vec<_> = formula.vars().collect();
    let gate = inputs[width].positive();
    let outputs = inputs[..width].iter().map(|input| {
        let output = formula.new_var();
        formula.add_clause([output.negative(), gate]);
        formula.add_clause([output.negative(), input.positive()]);
        formula.add_clause([output.positive(), input.negative(), !gate]);
        output
    });
    let outputs = outputs.collect();
    formula.set_projection(outputs);
    (formula, inputs.into_iter().collect())
}

#[test]
fn very_uneven_preimages_do_not_bias_the_count() {
    let (formula, inputs) = gated_copy(40);
    let truth = Count::power_of_two(40);
    let tolerance = Tolerance::new(0.2, 0.001).unwrap();
    for backend in [Backend::Native, Backend::Cadical] {
        let mut sampler = Sampler::through(&formula, &inputs).tolerance(tolerance).backend(backend);
        assert!(is_within(&finish(&mut sampler, 1 << 20, &truth), &truth, tolerance));
        assert!(sampler.is_two_sided());
    }
}

#[test]
fn rough_draws_do_not_hide_collisions_that_no_flip_finds() {
    // The outputs are 28 inputs, the "or" of two more, and one of those unless the first four hold. Then 01
    // and 10 collide, and clearing one bit does not lead from one to the other. That is 1 in 48 passes.
    let mut formula = Formula::new(30);
    let inputs: Vec<_> = formula.vars().collect();
    let [rare, shown, either] = [(); 3].map(|()| formula.new_var());
    let mut and = |output: Lit, lits: &[Lit]| {
        formula.add_clause(lits.iter().map(|&lit| !lit).chain([output]));
        lits.iter().for_each(|&lit| formula.add_clause([!output, lit]));
    };
    and(rare.positive(), &Vec::from_iter(inputs[..4].iter().map(|var| var.positive())));
    and(shown.positive(), &[rare.negative(), inputs[28].positive()]);
    and(either.negative(), &[inputs[28].negative(), inputs[29].negative()]);
    (10..20)
        .step_by(2)
        .for_each(|at| formula.add_clause([at, at + 1].map(|at| inputs[at].positive())));
    formula.set_projection(inputs[..28].iter().copied().chain([shown, either]).collect());
    let (truth, tolerance) = (Count::from(47 * 243) << 14, Tolerance::new(0.01, 1e-4).unwrap());
    let sampler = || {
        let sampler = Sampler::through(&formula, &inputs.iter().copied().collect());
        sampler.circuit(&circuit_of(&formula)).tolerance(tolerance)
    };
    let mut sliced = sampler();
    let count = finish(&mut sliced, 100_000, &truth);
    let size = [500, 500 * sliced.per_hit().unwrap()[1]];
    assert!(is_within(&count, &truth, tolerance) && size[1] > 0, "{count}, {:?}", sliced.per_hit());
    assert_eq!(sampler().advance(&mut Budget::unlimited()), Some(count));

    let budget = &mut Budget::unlimited();
    let [mut runs, late] = [sampler(), sliced].map(|sampler| sampler.into_runs(budget).unwrap());
    assert_eq!(runs.run(3, size, budget), late.run(3, size, budget));
    let count = (0..).find_map(|number| runs.add(size, runs.run(number, size, budget)?)).unwrap();
    assert!(is_within(&count, &truth, tolerance), "{count}");
}

#[test]
fn small_counts_end_at_a_tight_tolerance() {
    let tolerance = Tolerance::new(0.02, 1e-4).unwrap();
    for formula in (0..60).map(|seed| random::formula(seed, 8)) {
        let truth = brute_force::count(&formula);
        if !truth.is_zero() {
            let count = finish(&mut Sampler::new(&formula).tolerance(tolerance), 1 << 20, &truth);
            assert!(is_within(&count, &truth, tolerance), "{count} for {truth}");
        }
    }
}

#[test]
fn propagation_spares_work_and_changes_no_verdict() {
    // Two thirds of the variables are existential. An XOR of two further ones changes no count, but leaves
    // every draw to the solver.
    let (rng, tolerance) = (&mut Pcg64::seed_from_u64(1), Tolerance::new(0.15, 0.1).unwrap());
    let mut formula = Formula::new(120);
    let vars: Vec<_> = formula.vars().collect();
    (0..200).for_each(|_| formula.add_clause(random::lits(&vars, 3, rng)));
    formula.set_projection(vars[..40].iter().copied().collect());
    let mut with_xor = formula.clone();
    let pair = [(); 2].map(|()| with_xor.new_var());
    with_xor.add_xor(Xor::new(pair, true));
    let [(count, work), (by_solver, solver_work)] = [formula, with_xor].map(|formula| {
        // This proposal needs no solver, so both make the same draws.
        let mut sampler = Sampler::new(&formula).by_clauses().tolerance(tolerance);
        let budget = &mut Budget::unlimited();
        (sampler.advance(budget).unwrap(), budget.spent())
    });
    assert_eq!(count, by_solver);
    assert!(2 * work < solver_work, "{work} against {solver_work}");
}

#[test]
fn flipping_many_inputs_pauses_and_keeps_the_estimate() {
    let (formula, inputs) = gated_copy(1000);
    let sampler = || Sampler::through(&formula, &inputs).circuit(&circuit_of(&formula));
    let (mut sliced, mut whole) = (sampler(), sampler());
    let count = loop {
        let budget = &mut Budget::new(20_000);
        let count = sliced.advance(budget);
        assert!(budget.spent() < 500_000, "{}", budget.spent());
        if count.is_some() {
            break count;
        }
    };
    assert_eq!(count, whole.advance(&mut Budget::unlimited()));
}

#[test]
fn impatience_errs_upward_and_says_so() {
    let mut one_sided_runs = 0;
    for formula in (0..300).map(|seed| random::formula(seed, 10)) {
        let truth = brute_force::count(&formula);
        if truth.is_zero() {
            continue;
        }
        let sampler = || Sampler::through(&formula, &VarSet::first(formula.var_count()));
        let mut impatient = sampler().tolerance(strict()).patience(0);
        let Some(high) = impatient.advance(&mut Budget::new(100_000)) else { continue };
        let count = finish(&mut sampler().tolerance(strict()), 1 << 20, &truth);
        assert!(if impatient.is_two_sided() { high == count } else { high >= count });
        one_sided_runs += usize::from(!impatient.is_two_sided());
    }
    assert!(one_sided_runs > 0);
}

#[test]
fn estimates_keep_the_promise_and_doubled_ones_do_not() {
    let (formula, truth) = closed_forms::no_adjacent_ones(20);
    let circuit = circuit_of(&formula);
    let tolerance = Tolerance::new(0.1, 0.1).unwrap();
    let estimate = |seed| {
        finish(
            &mut Sampler::new(&formula).circuit(&circuit).tolerance(tolerance).seed(seed),
            1 << 20,
            &truth,
        )
    };
    let estimates: Vec<Count> = (0..100).map(estimate).collect();
    let misses = |factor: f64| {
        estimates.iter().filter(|c| !is_within(&c.scaled(factor), &truth, tolerance)).count()
    };
    assert!(misses(1.0) <= 10);
    assert_eq!(misses(2.0), 100);
}

#[test]
fn models_too_rare_for_plain_draws_are_counted_through_a_proposal() {
    // One assignment in 2^60 is a model.
    for (formula, truth) in
        [closed_forms::no_adjacent_ones(200), closed_forms::disjoint_clauses(150, 2)]
    {
        let tolerance = Tolerance::new(0.1, 0.001).unwrap();
        let count = finish(&mut Sampler::new(&formula).tolerance(tolerance), 100_000, &truth);
        assert!(is_within(&count, &truth, tolerance));
    }
}

#[test]
fn a_proposal_too_wide_for_whole_tables_keeps_the_promise() {
    // Rooks that do not attack each other on a bit formula of 8 by 8: Σ C(8, k)² k!, or one in 2^43.
    let (mut formula, truth) = (Formula::new(64), Count::from(1_441_729));
    for (a, b) in
        formula.vars().flat_map(|a| formula.vars().map(move |b| (a, b))).collect::<Vec<_>>()
    {
        if a < b && (a.index() / 8 == b.index() / 8 || a.index() % 8 == b.index() % 8) {
            formula.add_clause([a.negative(), b.negative()]);
        }
    }
    let tolerance = Tolerance::new(0.2, 0.001).unwrap();
    for seed in 0..3 {
        let mut sampler = Sampler::new(&formula).tolerance(tolerance).seed(seed);
        let count = finish(&mut sampler, 1 << 20, &truth);
        assert!(is_within(&count, &truth, tolerance), "{count}");
    }
}

#[test]
fn draws_of_many_variables_from_a_proposal_come_in_short_turns() {
    // Ten of the variables are true, and the diagram says so.
    let mut formula = Formula::new(50_000);
    let order: Vec<_> = formula.vars().take(10).collect();
    order.iter().for_each(|var| formula.add_clause([var.positive()]));
    let constants = [FALSE, TRUE].map(|id| Node { level: 10, children: [id; 2] });
    let tests = (0..10).map(|below| Node { level: 9 - below, children: [FALSE, TRUE + below] });
    let diagram = Diagram { order, nodes: constants.into_iter().chain(tests).collect(), root: 11 };

    let mut sampler = Sampler::new(&formula).circuit(&circuit_of(&formula)).within(&diagram);
    let mut turn = Budget::new(1);
    assert_eq!(sampler.advance(&mut turn), None);
    // Whole blocks would take 50 million.
    assert!((1_000_000..10_000_000).contains(&turn.spent()), "{}", turn.spent());
    let truth = Count::power_of_two(49_990);
    assert!(is_within(&finish(&mut sampler, 1_000_000, &truth), &truth, Tolerance::default()));
}

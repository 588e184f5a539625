//! The builder's operators, the normal form of linear constraints, and their lowerings, against plain
//! arithmetic on every assignment.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{BuildError, Domain, Formula, Linear, Lit, Operator, Table, Var};
use ubcount_numbers::{Count, Fraction};
use ubcount_tests::{brute_force, random, signs, stated};

/// The values of all variables of a circuit whose first `inputs` variables have the bits of `bits`.
fn simulate(circuit: &Formula, inputs: usize, bits: u128) -> Vec<bool> {
    let mut values: Vec<bool> = (0..inputs).map(|index| bits >> index & 1 == 1).collect();
    values.resize(circuit.var_count(), false);
    for gate in circuit.gates() {
        let inputs = gate.inputs.iter().map(|lit| lit.holds(|var| values[var.index()]));
        values[gate.output.var().index()] =
            gate.operator.evaluate(inputs) == gate.output.is_positive();
    }
    values
}

#[test]
fn operators_fold_every_choice_of_arguments_and_share_equal_gates() {
    let mut formula = Formula::new(3);
    let truth = formula.constant(true);
    let signals: Vec<Lit> =
        formula.vars().flat_map(|var| [var.positive(), var.negative()]).collect();
    for index in 0..512 {
        let [a, b, c] = [index % 8, index / 8 % 8, index / 64].map(|at| signals[at]);
        let outputs = [
            formula.and([a, b, c]),
            formula.or([a, b, c]),
            formula.xor([a, b, c]),
            formula.ite(a, b, c),
            formula.majority(a, b, c),
        ];
        let again = [
            formula.and([c, a, b, truth]),
            !formula.and([!b, !a, !c]),
            !formula.xor([c, !b, a]),
            !formula.ite(!a, !c, !b),
            !formula.majority(!b, !c, !a),
        ];
        assert_eq!(outputs, again);
        for bits in 0..8 {
            let values = simulate(&formula, 3, bits);
            let holds = |lit: Lit| lit.holds(|var| values[var.index()]);
            let [a, b, c] = [a, b, c].map(holds);
            let expected =
                [a & b & c, a | b | c, a ^ b ^ c, if a { b } else { c }, a & b | c & (a | b)];
            assert_eq!(outputs.map(holds), expected);
        }
    }
    assert!(formula.gates().all(|gate| gate.inputs.iter().all(|lit| lit.var() != truth.var())));
    assert_eq!(formula.projection().len(), 3);
    formula.set_whole_weights(truth.var(), [Count::ONE, 2.into()]);
    assert_eq!(formula.projection().len(), 4);
}

#[test]
fn a_linear_constraint_and_its_gates_agree_with_the_sum_as_written() {
    let mut adders = 0;
    for seed in 0..300 {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let (size, most) = (rng.random_range(1..40), 1i128 << rng.random_range(0..100));
        let mut formula = Formula::new(size);
        let lits = random::lits(&formula.vars().collect::<Vec<_>>(), size + 2, rng);
        let terms: Vec<_> = lits.iter().map(|&lit| (rng.random_range(-most..=most), lit)).collect();
        let sum = |bits: u128| -> i128 {
            let value = |var: Var| bits >> var.index() & 1 == 1;
            terms.iter().filter(|term| term.1.holds(value)).map(|term| term.0).sum()
        };
        let points: Vec<u128> = (0..30).map(|_| rng.random()).collect();
        let ends = [sum(points[0]), sum(points[1]), i128::MIN, i128::MAX];
        let range = ends[[0, 0, 1, 2][seed as usize % 4]]..=ends[[0, 1, 3][seed as usize % 3]];
        let linear = Linear::new(terms.clone(), range.clone()).unwrap();
        let output = formula.holds(&linear);
        adders += usize::from(formula.gates().any(|gate| gate.operator == Operator::Majority));
        for bits in points {
            let values = simulate(&formula, size, bits);
            let value = |var: Var| values[var.index()];
            assert_eq!(linear.is_satisfied_by(value), range.contains(&sum(bits)), "{seed}");
            assert_eq!(output.holds(value), range.contains(&sum(bits)), "{seed}");
        }
    }
    assert!((50..250).contains(&adders), "{adders} of 300 took adders");
}

#[test]
fn each_model_extends_to_one_of_the_lowering_with_its_weight() {
    for seed in 0..200 {
        let formula = stated::formula(seed, 8, true);
        let (circuit, lowered) = (formula.as_circuit(), formula.lowered());
        let models = brute_force::models(&formula);
        for bits in 0..1u32 << formula.var_count() {
            let mut values = simulate(&circuit, formula.var_count(), bits.into());
            let is_kept = (0..formula.var_count()).all(|at| values[at] == (bits >> at & 1 == 1));
            let is_model = is_kept && lowered.is_satisfied_by(|var| values[var.index()]);
            assert_eq!(is_model, models.contains(&bits), "{seed}");
            assert_eq!(is_model, formula.is_satisfied_by(|var| bits >> var.index() & 1 == 1));
            if is_model {
                let weights = lowered.weighted_vars().map(|var| var.lit(values[var.index()]));
                let weight = weights.fold(Fraction::ONE, |all, lit| &all * &lowered.weight(lit));
                assert_eq!(weight, brute_force::weight(&formula, &[bits]), "{seed}");
                if let Some(flipped) = (formula.var_count()..values.len()).nth(bits as usize % 9) {
                    values[flipped] ^= true;
                    assert!(!lowered.is_satisfied_by(|var| values[var.index()]), "{seed}");
                }
            }
        }
        assert!(formula.unconstrained_count() >= brute_force::count(&formula));
    }
}

#[test]
fn a_large_domain_takes_linear_space_and_allows_one_value() {
    let mut formula = Formula::default();
    formula.new_domain(100);
    let (circuit, lowered) = (formula.as_circuit(), formula.lowered());
    assert!(lowered.size() < 1200);
    for (first, second) in (0..101).flat_map(|first| (first..101).map(move |next| (first, next))) {
        let bits = (1u128 << first | 1 << second) % (1 << 100);
        let values = simulate(&circuit, 100, bits);
        assert_eq!(lowered.is_satisfied_by(|var| values[var.index()]), bits.count_ones() == 1);
    }
}

#[test]
fn named_values_are_read_back_as_they_were_assumed() {
    let mut formula = Formula::default();
    formula.new_bool("up").unwrap();
    formula.new_listed("side", ["left", "right"]).unwrap();
    formula.new_listed("sky", ["sun", "rain", "snow"]).unwrap();
    formula.new_bits("key", 70).unwrap();
    let large = (Count::from(5) << 67).to_string();
    for ((_, named), (good, bad)) in formula.names().zip([
        ("false", "maybe"),
        ("left", "Left"),
        ("snow", ""),
        (&large[..], &Count::power_of_two(70).to_string()[..]),
    ]) {
        let lits = named.assume(good).unwrap();
        assert_eq!(named.value(|var| lits.contains(&var.positive())), good);
        assert!(matches!(named.assume(bad), Err(BuildError::UnknownValue { .. })));
    }
    let before = formula.clone();
    assert_eq!(formula.new_bits("sky", 2), Err(BuildError::RepeatedName("sky".into())));
    assert_eq!(formula.new_bits("huge", usize::MAX), Err(BuildError::TooManyVariables));
    assert_eq!(formula.new_listed("echo", ["a", "a"]), Err(BuildError::Values("echo".into())));
    assert_eq!(formula, before);
}

#[test]
fn a_stored_formula_comes_back_with_its_structure() {
    for seed in 0..100 {
        let (mut formula, rng) = (stated::formula(seed, 8, true), &mut Pcg64::seed_from_u64(seed));
        formula.new_listed("sky", ["sun", "rain", "snow"]).unwrap();
        match seed % 3 {
            0 => random::add_weights(&mut formula, true, rng),
            1 => signs::add_weights(&mut formula, &[], rng),
            _ => {}
        }
        let text = serde_json::to_string(&formula).unwrap();
        let loaded: Formula = serde_json::from_str(&text).unwrap();
        assert!(
            loaded.constraints().eq(formula.constraints()) && loaded.names().eq(formula.names())
        );
        let weights = |one: &Formula| -> Vec<_> {
            let lits = (0..2 * one.var_count()).map(Lit::from_code);
            lits.map(|lit| one.complex_weight(lit)).chain([one.complex_factor()]).collect()
        };
        assert_eq!(
            (weights(&loaded), loaded.projection()),
            (weights(&formula), formula.projection())
        );
        assert!(serde_json::from_str::<Formula>(&text.replace("\"rain\"", "\"sun\"")).is_err());
    }
}

#[test]
fn oversized_constraints_are_refused() {
    let lit = Var::from_index(0).positive();
    assert_eq!(Linear::new([(i128::MIN, lit); 3], ..), Err(BuildError::Coefficients));
    let refused = Table::new(vec![Domain::boolean(lit); 70], vec![1.0]);
    assert_eq!(refused, Err(BuildError::TableSize { expected: usize::MAX, found: 1 }));
}

#[test]
#[should_panic(expected = "must be lowered")]
fn clauses_are_not_given_while_they_leave_a_constraint_out() {
    let mut formula = Formula::default();
    formula.new_domain(3);
    formula.clauses().count();
}

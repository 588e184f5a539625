//! Linear constraints are recovered from their adders, and nothing is recovered that does not hold.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_circuit::{Circuit, Definitions};
use ubcount_formula::{Budget, Formula, Linear, Lit, Var};
use ubcount_simplify::{normalize, recover_linears};
use ubcount_tests::knapsacks::add_up;
use ubcount_tests::random;

/// The recovered constraints, over the variables of `formula`, which is clausal.
fn recovered(formula: &Formula) -> Vec<Linear> {
    let budget = &mut Budget::unlimited();
    let normal = normalize(formula, budget);
    let circuit = Circuit::new(&normal.formula, &Definitions::find(&normal.formula, budget));
    let original = |&(size, lit): &(u128, Lit)| {
        (size as i128, normal.origin[lit.var().index()].lit(lit.is_positive()))
    };
    let lifted = |linear: Linear| {
        let range = linear.at_least() as i128..=linear.at_most() as i128;
        Linear::new(linear.terms().iter().map(original), range).unwrap()
    };
    recover_linears(&normal.formula, &circuit, budget).into_iter().map(lifted).collect()
}

#[test]
fn most_scrambled_knapsacks_come_back_nearly_as_they_were() {
    let mut near = 0;
    for seed in 0..12 {
        let (rng, mut formula) = (&mut Pcg64::seed_from_u64(seed), Formula::new(40));
        let terms: Vec<_> =
            formula.vars().map(|var| (rng.random_range(1..1 << 20), var.positive())).collect();
        let capacity = terms.iter().map(|term| term.0).sum::<i128>() / (3 + seed as i128 % 4);
        formula.add_linear(Linear::new(terms, ..=capacity).unwrap());
        let found = recovered(&random::scrambled(&formula.lowered(), rng));
        let share = |one: &Linear| {
            one.at_most().min(one.total() - one.at_least()) as f64 / one.total() as f64
        };
        let is_near = |one: &Linear| (share(one) / share(&formula.linears()[0]) - 1.0).abs() < 0.01;
        near += usize::from(found.iter().any(|one| one.terms().len() == 40 && is_near(one)));
    }
    // Where an adder's sum and carry are both fixed, the circuit may take one of its inputs for a parity of
    // the others. The adder that computes this input is then lost, and the bound is weaker.
    assert!(near >= 10, "{near} of 12");
}

#[test]
fn what_comes_from_miswired_adders_still_holds_in_every_model() {
    let mut checked = 0;
    for seed in 0..150 {
        let (rng, mut formula) = (&mut Pcg64::seed_from_u64(seed), Formula::new(10));
        let column = formula.vars().map(|var| var.lit(rng.random())).collect();
        let bits = add_up(&mut formula, vec![column], |lit| lit ^ rng.random_ratio(1, 12));
        let bits: Vec<Var> = bits.into_iter().map(Lit::var).collect();
        for _ in 0..rng.random_range(1..4) {
            formula.add_clause(random::lits(&bits[1..], rng.random_range(1..3), rng));
        }
        let linears = recovered(&formula.lowered());
        checked += linears.len();
        for inputs in 0..1 << 10 {
            let mut values: Vec<bool> =
                formula.vars().map(|var| inputs >> var.index().min(10) & 1 == 1).collect();
            for gate in formula.gates() {
                let inputs = gate.inputs.iter().map(|lit| lit.holds(|var| values[var.index()]));
                values[gate.output.var().index()] = gate.operator.evaluate(inputs);
            }
            let value = |var: Var| values[var.index()];
            assert!(
                !formula.is_satisfied_by(value)
                    || linears.iter().all(|one| one.is_satisfied_by(value)),
                "{seed}"
            );
        }
    }
    assert!(checked > 20, "{checked}");
}

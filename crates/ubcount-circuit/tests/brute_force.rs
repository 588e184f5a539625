//! Definitions, circuits and simulations of random formulas, against their models.

use proptest::prelude::*;
use ubcount_circuit::{Block, Circuit, Definitions, LANES, Simulator};
use ubcount_formula::{Budget, Formula, Var, VarSet};
use ubcount_numbers::Count;
use ubcount_tests::{brute_force, random, seeded};

fn circuit(formula: &Formula, work: u64) -> Circuit {
    Circuit::new(formula, &Definitions::find(formula, &mut Budget::new(work)))
}

/// Mostly enough, but sometimes ending midway.
fn work() -> impl Strategy<Value = u64> {
    prop_oneof![3 => Just(u64::MAX), 1 => 0..300u64]
}

fn subset(formula: &Formula, bits: u32) -> Vec<Var> {
    formula.vars().filter(|var| bits >> var.index() & 1 == 1).collect()
}

/// The values of `var` when each lane holds its own number as an assignment.
fn counting(var: Var) -> Block {
    std::array::from_fn(|word| {
        (0..64).fold(0, |bits, bit| bits | ((word as u64 * 64 + bit) >> var.index() & 1) << bit)
    })
}

fn lane(block: Block, lane: usize) -> bool {
    block[lane / 64] >> (lane % 64) & 1 == 1
}

/// Runs `simulator`, and compares each lane with the models that agree with its inputs.
fn check_run(simulator: &mut Simulator, models: &[u32], observed: &[Var]) {
    let alive = simulator.run(&mut Budget::unlimited());
    let inputs = brute_force::mask(simulator.inputs().iter().copied());
    for index in 0..LANES {
        let value = |var: &Var| lane(simulator.get(*var), index);
        let given = brute_force::mask(simulator.inputs().iter().copied().filter(value));
        let model = models.iter().find(|&model| model & inputs == given);
        assert_eq!(lane(alive, index), model.is_some());
        if let Some(model) = model {
            assert!(observed.iter().all(|var| value(var) == (model >> var.index() & 1 == 1)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_closure_holds_only_determined_variables(formula in random::formulas(10), bits: u32) {
        let definitions = Definitions::find(&formula, &mut Budget::unlimited());
        let (added, mut closure) = (subset(&formula, bits), definitions.closure());
        added.iter().for_each(|&var| closure.add(var));
        let (added, models) = (VarSet::from_iter(added), brute_force::models(&formula));
        let closed: VarSet = formula.vars().filter(|&var| closure.contains(var)).collect();
        prop_assert!(added.difference(&closed).is_empty());
        prop_assert!(brute_force::determines(&models, &added, &closed));
    }

    #[test]
    fn gates_are_ordered_and_hold_in_every_model(formula in random::formulas(12), work in work()) {
        let (circuit, models) = (circuit(&formula, work), brute_force::models(&formula));
        let mut known = brute_force::mask(circuit.inputs().iter().copied());
        for gate in circuit.gates() {
            let output = brute_force::mask([gate.output()]);
            prop_assert_eq!(brute_force::mask(gate.inputs().iter().copied()) & !known, 0);
            prop_assert_eq!(known & output, 0);
            known |= output;
            for model in &models {
                let value = gate.evaluate(|var| model >> var.index() & 1 == 1);
                prop_assert_eq!(value, model & output != 0);
            }
        }
        prop_assert_eq!(known, brute_force::mask(formula.vars()));
    }

    #[test]
    fn a_cone_determines_its_roots(formula in random::formulas(10), bits: u32) {
        let roots = subset(&formula, bits);
        let cone = VarSet::from_iter(circuit(&formula, u64::MAX).cone(&roots));
        let models = brute_force::models(&formula);
        prop_assert!(brute_force::determines(&models, &cone, &VarSet::from_iter(roots)));
    }

    #[test]
    fn pruning_keeps_the_count(mut formula in random::formulas(12), work in work()) {
        formula.set_multiplier(Count::from(3));
        let pruned = circuit(&formula, work).pruned(&formula);
        prop_assert_eq!(pruned.var_count(), formula.var_count());
        prop_assert_eq!(brute_force::count(&pruned), brute_force::count(&formula));
    }

    #[test]
    fn simulation_finds_the_models(formula in random::formulas(9), bits: u32, work in work()) {
        let observed = subset(&formula, bits);
        let mut simulator = Simulator::new(&formula, &circuit(&formula, work), &observed);
        formula.vars().for_each(|var| simulator.set(var, counting(var)));
        check_run(&mut simulator, &brute_force::models(&formula), &observed);
    }

    #[test]
    fn any_function_of_six_inputs_is_simulated([a, b, c]: [u64; 3], shape in 0..3usize) {
        let (table, output) = ([a, a & b & c, a | b | c][shape], Var::from_index(6));
        let mut formula = Formula::new(7);
        for row in 0..64 {
            let differs = (0..6).map(|input| Var::from_index(input).lit(row >> input & 1 == 0));
            formula.add_clause(differs.chain([output.lit(table >> row & 1 == 1)]));
        }
        let circuit = circuit(&formula, u64::MAX);
        prop_assume!(table != 0 && table != u64::MAX);
        prop_assert_eq!(circuit.inputs().len(), 6);
        let mut simulator = Simulator::new(&formula, &circuit, &[output]);
        formula.vars().for_each(|var| simulator.set(var, counting(var)));
        prop_assert_eq!(simulator.run(&mut Budget::unlimited()), [u64::MAX; 8]);
        prop_assert_eq!(simulator.get(output), [table; 8]);
    }

    #[test]
    fn witnesses_keep_the_count(formula in random::formulas(7)) {
        let witnessed = circuit(&formula, u64::MAX).with_witnesses(&formula).pruned(&formula);
        prop_assume!(witnessed.var_count() <= 14);
        prop_assert_eq!(brute_force::count(&witnessed), brute_force::count(&formula));
    }

    #[test]
    fn incremental_runs_follow_each_change(
        formula in random::formulas(9),
        bits: u32,
        changes in prop::collection::vec((0..9usize, 0..3u8), 6),
    ) {
        let (observed, models) = (subset(&formula, bits), brute_force::models(&formula));
        let order = subset(&formula, bits >> 9 | bits >> 18);
        let mut simulator = Simulator::incremental(&circuit(&formula, u64::MAX), &observed, &order);
        for (index, kind) in changes {
            let var = Var::from_index(index);
            simulator.set(var, [[0; 8], [u64::MAX; 8], counting(var)][usize::from(kind)]);
            check_run(&mut simulator, &models, &observed);
        }
    }
}

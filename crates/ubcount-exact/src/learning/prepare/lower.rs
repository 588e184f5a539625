//! From a formula to a network with the same count.

use ubcount_circuit::{Circuit, Definitions, Gate};
use ubcount_formula::{Budget, Formula, Leaves, Lit};

use super::cliques::exclusive_sets;
use crate::learning::network::{GATE_INPUTS, Network, Node};
use crate::learning::prepare::linear::without_solved_xors;
use crate::learning::truth_table::{Operator, Scope, Table, cofactor};

/// The network of `formula`, whose multiplier is left out.
pub(crate) fn lower(formula: &Formula) -> Network {
    let solved = without_solved_xors(formula);
    let formula = solved.as_ref().unwrap_or(formula);
    let definitions = Definitions::find(formula, &mut Budget::unlimited());
    let circuit = Circuit::new(formula, &definitions);
    // A variable that the projection determines can be counted too, and so be branched on.
    let mut determined = definitions.closure();
    formula.projection().iter().for_each(|var| determined.add(var));
    let is_existential = formula.vars().map(|var| !determined.contains(var));
    let mut network = Network::new(is_existential, Leaves::of(formula));
    for gate in circuit.gates() {
        let (output, function) = (gate.output(), function_of(gate, &mut network));
        if network.has_weights(output) {
            network.add(None, Node { output: Some(output), function }.relation());
            continue;
        }
        let is_existential = network.is_existential(output) && network.reads_existential(&function);
        network.wires[output.index()].is_existential = is_existential;
        network.add(Some(output), function);
    }
    constrain(&mut network, circuit.residual());
    network
}

fn constrain(network: &mut Network, formula: &Formula) {
    let (sets, covered) = exclusive_sets(formula);
    for set in sets {
        let mut any = Table::literal(set[0]);
        for next in set[1..].iter().map(|&lit| Table::literal(lit)) {
            let both = network.fold(Operator::And, &[any.clone(), next.clone()]);
            network.add(None, both.negated_if(true));
            any = network.fold(Operator::Or, &[any, next]);
            any = network.name(any);
        }
    }
    let is_covered = |clause: &[Lit]| matches!(*clause, [a, b] if covered.contains(&[!a, !b]));
    for clause in formula.clauses().filter(|clause| !is_covered(clause)) {
        let table = Table::clause(clause)
            .unwrap_or_else(|| network.fold_lits(Operator::Or, clause.iter().copied()));
        network.add(None, table);
    }
    for xor in formula.xors() {
        let sum = network.fold_lits(Operator::Xor, xor.vars().iter().map(|var| var.positive()));
        network.add(None, sum.negated_if(!xor.parity()));
    }
}

/// A function that fits in a gate of the network and equals `gate`.
fn function_of(gate: Gate<'_>, network: &mut Network) -> Table {
    if let Ok(scope) = Scope::try_from(gate.inputs()) {
        return fit(Table::from_fn(scope, |value| gate.evaluate(value)), network);
    }
    // Only conjunctions and parities are wider than a table.
    let operator = if gate.is_parity() { Operator::Xor } else { Operator::And };
    network.fold_lits(operator, gate.input_lits()).negated_if(!gate.output_lit().is_positive())
}

/// Splits a function that has one input too many for a gate.
fn fit(function: Table, network: &mut Network) -> Table {
    let Some(&last) = function.scope.get(GATE_INPUTS) else { return function };
    let sides = [false, true].map(|value| {
        let side = Table::new(function.scope.clone(), cofactor(function.word, GATE_INPUTS, value));
        let side = network.name(side);
        network.fold(Operator::And, &[side, Table::literal(last.lit(value))])
    });
    network.fold(Operator::Or, &sides)
}

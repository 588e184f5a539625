//! From a formula to a network with the same count.

use rustc_hash::{FxHashMap, FxHashSet};
use ubcount_circuit::{Circuit, Definitions, Gate};
use ubcount_formula::{Budget, Formula, Lit, Var};

use super::linear::without_solved_xors;
use super::network::{GATE_INPUTS, Network, Operator};
use super::table::{ARITY, Scope, Table, cofactor};

/// The network of `formula`, whose multiplier is left out.
pub(super) fn lower(formula: &Formula) -> Network {
    let solved = without_solved_xors(formula);
    let formula = solved.as_ref().unwrap_or(formula);
    let definitions = Definitions::find(formula, &mut Budget::unlimited());
    let circuit = Circuit::new(formula, &definitions);
    // A variable that the projection determines can be counted too, and so be branched on.
    let mut determined = definitions.closure();
    formula.projection().iter().for_each(|var| determined.add(var));
    let mut network = Network::new(formula.vars().map(|var| !determined.contains(var)));

    let mut long_clauses: FxHashMap<Var, Vec<&[Lit]>> = FxHashMap::default();
    for clause in formula.clauses().filter(|clause| clause.len() > ARITY + 1) {
        clause.iter().for_each(|lit| long_clauses.entry(lit.var()).or_default().push(clause));
    }
    for gate in circuit.gates() {
        let output = gate.output();
        let clauses = long_clauses.get(&output).map_or(&[][..], Vec::as_slice);
        let Some(function) = function_of(gate, clauses, &mut network) else {
            return without_gates(formula);
        };
        let is_hidden = network.is_hidden(output) && network.reads_hidden(&function);
        network.wires[output.index()].is_hidden = is_hidden;
        network.add(Some(output), function);
    }
    constrain(&mut network, circuit.residual());
    network
}

/// The network of `formula` in which every clause and XOR is a constraint.
fn without_gates(formula: &Formula) -> Network {
    let projected = formula.projection().to_mask(formula.var_count());
    let mut network = Network::new(projected.into_iter().map(|is_projected| !is_projected));
    constrain(&mut network, formula);
    network
}

fn constrain(network: &mut Network, formula: &Formula) {
    for clause in formula.clauses() {
        let table = Table::clause(clause)
            .unwrap_or_else(|| network.fold_lits(Operator::Or, clause.iter().copied()));
        network.add(None, table);
    }
    for xor in formula.xors() {
        let sum = network.fold_lits(Operator::Xor, xor.vars().iter().map(|var| var.positive()));
        network.add(None, sum.negated_if(!xor.parity()));
    }
}

/// A function that fits in a gate of the network and equals `gate`. A gate of more than [`ARITY`]
/// inputs is a parity or a conjunction; the signs of a conjunction are those of one of `clauses`.
fn function_of(gate: Gate<'_>, clauses: &[&[Lit]], network: &mut Network) -> Option<Table> {
    let inputs = gate.inputs();
    if let Ok(scope) = Scope::try_from(inputs) {
        return Some(fit(Table::from_fn(scope, |value| gate.evaluate(value)), network));
    }
    let with_ones = |count: usize| gate.evaluate(|var| inputs[..count].contains(&var));
    if (0..3).all(|count| with_ones(count) != with_ones(count + 1)) {
        let sum = network.fold_lits(Operator::Xor, inputs.iter().map(|var| var.positive()));
        return Some(sum.negated_if(with_ones(0)));
    }
    clauses.iter().filter(|clause| clause.len() > inputs.len()).find_map(|clause| {
        network.work += clause.len() as u64;
        let lits: FxHashSet<Lit> = clause.iter().copied().collect();
        let falsifying = |var: Var| lits.contains(&var.negative());
        let with_flip = |place: usize| gate.evaluate(|at| falsifying(at) != (at == inputs[place]));
        // Only at the one row where it holds does a conjunction differ from two neighbouring rows.
        let value = gate.evaluate(falsifying);
        (with_flip(0) != value && with_flip(1) != value).then(|| {
            let conjuncts = inputs.iter().map(|&var| var.lit(falsifying(var)));
            network.fold_lits(Operator::And, conjuncts).negated_if(!value)
        })
    })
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

//! Definitions from the gates that a formula states, which need no search.

use ubcount_formula::{Budget, Constraint, Formula, Gate, Operator};

use super::{Definitions, xor};
use crate::constants::Propagated;
use crate::gate::{Function, Gates};
use crate::truth_table;

impl Definitions {
    /// The [lowering](Formula::lowered) of `formula`, and its definitions.
    ///
    /// The stated gates, and those that the lowering makes, are taken as they are, whatever the budget. The
    /// search sees only the other clauses, and those of the gates in which propagation fixes a variable.
    pub fn lower(formula: &Formula, budget: &mut Budget) -> (Formula, Self) {
        let circuit = formula.as_circuit();
        let lowered = circuit.clone().with_gates_as_clauses();
        let propagated = Propagated::new(&lowered);
        budget.spend(4 * lowered.size() as u64);

        let mut candidates = Self::constants(&propagated);
        let mut is_constant = vec![false; lowered.var_count()];
        propagated.constants.iter().for_each(|lit| is_constant[lit.var().index()] = true);
        let is_intact =
            |gate: Gate<'_>| !Constraint::Gate(gate).vars().any(|var| is_constant[var.index()]);
        circuit
            .gates()
            .filter(|&gate| is_intact(gate))
            .for_each(|gate| push(&mut candidates, gate));

        let mut others = circuit.without_gates(is_intact).with_gates_as_clauses();
        propagated.constants.iter().for_each(|&constant| others.add_clause([constant]));
        Self::search(&Propagated::new(&others).rest, &mut candidates, budget);
        (lowered, Self::new(propagated, candidates))
    }
}

fn push(candidates: &mut Gates, gate: Gate<'_>) {
    let mut sorted = gate.inputs.to_vec();
    sorted.sort_unstable();
    let column = |index: usize| {
        let input = gate.inputs[index];
        truth_table::rows(sorted.partition_point(|&other| other < input), input.is_positive())
    };
    let table = match gate.operator {
        Operator::And => return candidates.push(gate.output, Function::And, sorted, true),
        Operator::Xor => {
            let parity = gate.parity();
            return xor::push(candidates, parity.vars().iter().copied(), parity.parity());
        }
        Operator::Ite => column(0) & column(1) | !column(0) & column(2),
        Operator::Majority => column(0) & column(1) | column(2) & (column(0) | column(1)),
    };
    let function = Function::Table(if gate.output.is_positive() { table } else { !table });
    let inputs = sorted.iter().map(|input| input.var().positive());
    candidates.push(gate.output.var().positive(), function, inputs, true);
}

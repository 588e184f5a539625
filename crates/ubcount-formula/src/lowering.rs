//! Lowering: from stated constraints to gates, and from gates to clauses.
//!
//! Every variable that a lowering adds is the output of a gate, and gates are encoded in both
//! directions. So each model extends in exactly one way, and the count stays the same.

mod linear;

use std::borrow::Cow;
use std::ops::Not;

use rustc_hash::FxHashMap;
use ubcount_numbers::{Count, Fraction};

use crate::{Constraint, Domain, Formula, Gate, Lit, Operator, Table, Xor};

/// Up to this many values exclude each other by binary clauses, which search and recovery know best.
/// Beyond it their quadratic number would outweigh that.
pub(crate) const PAIRWISE_VALUES: usize = 72;

/// A parity of up to this many variables, such as a full adder's sum, becomes clauses. Not every
/// method takes XORs, and Gauss-Jordan elimination gains little from short ones.
const CLAUSAL_PARITY: usize = 4;

impl Formula {
    /// A [clausal](Self::is_clausal) formula with the same count.
    ///
    /// The variables keep their numbers, and the new ones come last. The projection gains the variables
    /// of the tables, and a new variable for each weight in a table.
    pub fn lowered(&self) -> Cow<'_, Self> {
        if self.is_clausal() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(self.as_circuit().with_gates_as_clauses())
    }

    /// The first step of [`lowered`](Self::lowered): a formula of clauses, XORs and gates.
    pub fn as_circuit(&self) -> Self {
        let mut circuit = self.clone();
        circuit.project_tables();
        let structure = circuit.structure_mut();
        (structure.linears, structure.domains, structure.tables) = Default::default();
        structure.known_domains.clear();
        let mut weighted = Vec::new();
        for constraint in self.structure().constraints() {
            match constraint {
                Constraint::Clause(_) | Constraint::Xor(_) | Constraint::Gate(_) => {}
                Constraint::Linear(linear) => circuit.encode_linear(linear),
                Constraint::ExactlyOne(domain) => circuit.encode_exactly_one(domain),
                Constraint::Table(table) => circuit.encode_table(table, &mut weighted),
            }
        }
        if circuit.has_projection() || circuit.projection().len() < circuit.var_count() {
            let weighted = weighted.into_iter().map(Lit::var).collect();
            circuit.set_projection(circuit.projection().union(&weighted));
        }
        circuit
    }

    /// The second step: the formula with clauses and XORs in place of its gates. They come last.
    pub fn with_gates_as_clauses(mut self) -> Self {
        let gates = std::mem::take(&mut self.structure_mut().gates);
        self.structure_mut().truth = None;
        gates.iter().for_each(|gate| self.add_gate_clauses(gate));
        if self.is_clausal() {
            self.structure = None;
        }
        self
    }

    /// Adds the clauses, or the XOR, that say what `gate` says.
    pub fn add_gate_clauses(&mut self, gate: Gate<'_>) {
        match gate.operator {
            Operator::Xor => self.add_parity(gate.parity()),
            operator => tseitin(gate.output, operator, gate.inputs, |clause| {
                self.add_clause(clause.iter().copied());
            }),
        }
    }

    pub(crate) fn add_parity(&mut self, xor: Xor) {
        if xor.vars().len() <= CLAUSAL_PARITY {
            xor.clauses().for_each(|clause| self.add_clause(clause));
        } else {
            self.add_xor(xor);
        }
    }

    pub(crate) fn exclude_pairs(&mut self, lits: &[Lit]) {
        for (index, &lit) in lits.iter().enumerate() {
            lits[..index].iter().for_each(|&earlier| self.add_clause([!earlier, !lit]));
        }
    }

    fn encode_exactly_one(&mut self, domain: &Domain) {
        let lits = domain.lits();
        self.add_clause(lits.iter().copied());
        if lits.len() <= PAIRWISE_VALUES {
            self.exclude_pairs(lits);
        } else {
            let mut any_earlier = lits[0];
            for &lit in &lits[1..] {
                self.add_clause([!any_earlier, !lit]);
                any_earlier = self.or([any_earlier, lit]);
            }
        }
    }

    /// Each weight but 0 and 1 gets a variable that is true where the table has that weight, and that
    /// has it (Chavira and Darwiche, "On probabilistic inference by weighted model counting", 2008).
    fn encode_table(&mut self, table: &Table, weighted: &mut Vec<Lit>) {
        self.forbid_zeros(table);
        let (mut groups, mut by_weight) = (Vec::new(), FxHashMap::<Count, usize>::default());
        for index in (0..table.entries().len()).filter(|&index| table.entries()[index] != 0.0) {
            let group = *by_weight.entry(table.whole(index)).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(index);
        }
        for indices in groups {
            let weight = table.weight(indices[0]);
            if weight == Fraction::ONE {
                continue;
            }
            // A shared gate could have weights already, so the last gate is a new one.
            let (mut inputs, is_disjunction) = match indices[..] {
                [only] => (table.cube(only).collect(), false),
                _ => {
                    (indices.iter().map(|&at| !self.and(table.cube(at))).collect::<Vec<_>>(), true)
                }
            };
            inputs.sort_unstable();
            inputs.dedup();
            if inputs.array_windows().any(|&[a, b]| a == !b) {
                inputs = vec![self.constant(false)];
            }
            let selected = self.new_auxiliary().positive();
            let gate = Gate {
                output: selected ^ is_disjunction,
                operator: Operator::And,
                inputs: &inputs,
            };
            self.structure_mut().gates.push(gate);
            self.set_weights(selected.var(), &weight, &Fraction::ONE);
            weighted.push(selected);
        }
    }

    /// Adds a clause against each combination that weighs 0 in `table`.
    pub(crate) fn forbid_zeros(&mut self, table: &Table) {
        for index in (0..table.entries().len()).filter(|&index| table.entries()[index] == 0.0) {
            self.add_clause(table.cube(index).map(|lit| !lit));
        }
    }
}

/// Gives `emit` the clauses that make `output` equal to `operator` on `inputs`, unless that is an XOR.
pub(crate) fn tseitin<L: Copy + Not<Output = L>>(
    output: L,
    operator: Operator,
    inputs: &[L],
    mut emit: impl FnMut(&[L]),
) {
    match (operator, inputs) {
        (Operator::And, _) => {
            inputs.iter().for_each(|&input| emit(&[!output, input]));
            emit(&inputs.iter().map(|&input| !input).chain([output]).collect::<Vec<_>>());
        }
        (Operator::Ite, &[condition, then, otherwise]) => {
            for (unless, branch) in [(!condition, then), (condition, otherwise)] {
                emit(&[unless, !branch, output]);
                emit(&[unless, branch, !output]);
            }
        }
        (Operator::Majority, &[a, b, c]) => {
            for [first, second] in [[a, b], [a, c], [b, c]] {
                emit(&[!first, !second, output]);
                emit(&[first, second, !output]);
            }
        }
        _ => unreachable!("an XOR has its own encoding, and the others take three inputs"),
    }
}

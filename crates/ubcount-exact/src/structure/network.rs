//! A formula as an acyclic circuit of small gates, and small constraints on its wires.
//!
//! Its count is the number of assignments to the inputs that are not hidden which extend to a model.
//! The output of a gate is hidden if the gate is made with a hidden input.

use rustc_hash::FxHashMap;
use ubcount_formula::{Lit, Var};

use super::problem::{Problem, Role};
use super::table::{ARITY, COLUMNS, Scope, Table, constant};

/// A gate's table must leave a place for its output.
pub(super) const GATE_INPUTS: usize = ARITY - 1;

/// A gate, `output = function`, or a constraint, `function = true`.
pub(super) struct Node {
    pub output: Option<Var>,
    pub function: Table,
}

/// What is known of a variable.
#[derive(Clone, Default)]
pub(super) struct Wire {
    pub is_hidden: bool,
    /// Whether the variable has been replaced by a constant or a function everywhere.
    pub is_gone: bool,
    /// The node whose output it is.
    pub gate: Option<usize>,
    /// The nodes that read it, among removed ones.
    readers: Vec<usize>,
    pub is_queued: bool,
}

/// An associative and commutative operator.
#[derive(Clone, Copy)]
pub(super) enum Operator {
    And,
    Or,
    Xor,
}

#[derive(Default)]
pub(super) struct Network {
    /// A node never changes: it is removed, and another is added.
    pub nodes: Vec<Option<Node>>,
    pub wires: Vec<Wire>,
    /// The variables whose nodes have changed since they were last simplified.
    pub queue: std::collections::VecDeque<Var>,
    /// The node that was last made as a gate with each function.
    gates: FxHashMap<Table, usize>,
    /// Work that has not been charged yet.
    pub work: u64,
}

impl Network {
    pub(super) fn new(is_hidden: impl Iterator<Item = bool>) -> Self {
        let wires = is_hidden.map(|is_hidden| Wire { is_hidden, ..Wire::default() }).collect();
        Self { wires, ..Self::default() }
    }

    pub(super) fn is_hidden(&self, var: Var) -> bool {
        self.wires[var.index()].is_hidden
    }

    pub(super) fn reads_hidden(&self, function: &Table) -> bool {
        function.scope.iter().any(|&var| self.is_hidden(var))
    }

    pub(super) fn node(&self, index: usize) -> &Node {
        self.nodes[index].as_ref().expect("a node that has not been removed")
    }

    /// The nodes that read `var`.
    pub(super) fn readers(&mut self, var: Var) -> &[usize] {
        let readers = &mut self.wires[var.index()].readers;
        self.work += readers.len() as u64 / 4;
        readers.retain(|&index| self.nodes[index].is_some());
        readers
    }

    pub(super) fn enqueue(&mut self, var: Var) {
        if !std::mem::replace(&mut self.wires[var.index()].is_queued, true) {
            self.queue.push_back(var);
        }
    }

    pub(super) fn add(&mut self, output: Option<Var>, function: Table) {
        if output.is_none() && function.word == !0 {
            return;
        }
        self.work += 30;
        let index = self.nodes.len();
        for &var in &function.scope {
            self.wires[var.index()].readers.push(index);
            self.enqueue(var);
        }
        if let Some(output) = output {
            self.wires[output.index()].gate = Some(index);
            self.enqueue(output);
        }
        self.nodes.push(Some(Node { output, function }));
    }

    pub(super) fn remove(&mut self, index: usize) -> Node {
        let node = self.nodes[index].take().expect("a node that has not been removed");
        node.function.scope.iter().for_each(|&var| self.enqueue(var));
        if let Some(output) = node.output {
            self.wires[output.index()].gate = None;
        }
        node
    }

    /// Adds the constraint `output = function`, which leaves `output` an input.
    pub(super) fn equate(&mut self, output: Var, function: &Table) {
        self.add(None, relation(output, function));
    }

    /// The output of a gate with `function`, which is made if there is none.
    pub(super) fn name(&mut self, function: Table) -> Table {
        if function.scope.len() <= 1 {
            return function;
        }
        let is_negated = function.word & 1 == 1;
        let function = function.negated_if(is_negated);
        let known = self.gates.get(&function).and_then(|&at| self.nodes[at].as_ref()?.output);
        let output = known.unwrap_or_else(|| {
            let output = Var::from_index(self.wires.len());
            self.wires.push(Wire { is_hidden: self.reads_hidden(&function), ..Wire::default() });
            self.gates.insert(function.clone(), self.nodes.len());
            self.add(Some(output), function);
            output
        });
        Table::literal(output.lit(!is_negated))
    }

    /// Applies `operator` to functions that would each fit in a gate. So does the result; what does
    /// not fit in it goes into a chain of new gates.
    pub(super) fn fold(&mut self, operator: Operator, operands: &[Table]) -> Table {
        let (apply, neutral): (fn(u64, u64) -> u64, _) = match operator {
            Operator::And => (|a, b| a & b, true),
            Operator::Or => (|a, b| a | b, false),
            Operator::Xor => (|a, b| a ^ b, false),
        };
        let mut result = Table::new(Scope::new(), constant(neutral));
        for mut operand in operands.iter().cloned() {
            self.work += 8;
            result = loop {
                match result.combine(&operand, apply) {
                    Some(both) if both.scope.len() <= GATE_INPUTS => break both,
                    _ if result.scope.len() >= operand.scope.len() => result = self.name(result),
                    _ => operand = self.name(operand),
                }
            };
        }
        result
    }

    /// Like [`fold`](Self::fold), for literals. The hidden ones come last, so that no more gates
    /// are hidden than must be.
    pub(super) fn fold_lits(
        &mut self,
        operator: Operator,
        lits: impl Iterator<Item = Lit>,
    ) -> Table {
        let mut lits: Vec<Lit> = lits.collect();
        lits.sort_unstable_by_key(|&lit| (self.is_hidden(lit.var()), lit));
        self.fold(operator, &lits.into_iter().map(Table::literal).collect::<Vec<_>>())
    }

    /// The constraints, then the gates that they read, each gate after its readers.
    pub(super) fn into_problem(mut self) -> (Problem, usize) {
        let constraints = self.nodes.iter().flatten().filter(|node| node.output.is_none());
        let mut tables: Vec<Table> = constraints.map(|node| node.function.clone()).collect();
        let first_gate = tables.len();
        let mut roles: Vec<Option<Role>> = vec![None; self.wires.len()];
        let mut stack: Vec<Var> = tables.iter().flat_map(|table| table.scope.clone()).collect();
        let mut order = Vec::new();
        while let Some(&var) = stack.last() {
            let wire = &self.wires[var.index()];
            let function = wire.gate.map(|index| &self.node(index).function);
            let inputs = function.map_or(&[][..], |function| &function.scope);
            let height = stack.len();
            stack.extend(inputs.iter().filter(|input| roles[input.index()].is_none()));
            if stack.len() > height || roles[stack.pop().unwrap_or(var).index()].is_some() {
                continue;
            }
            let reads_hidden = inputs.iter().any(|at| roles[at.index()] == Some(Role::Hidden));
            roles[var.index()] = Some(match function {
                Some(_) if reads_hidden => Role::Hidden,
                Some(_) => Role::Defined,
                None if wire.is_hidden => Role::Hidden,
                None => Role::Counted,
            });
            tables.extend(function.map(|function| relation(var, function)));
            order.push(var.index() as u32);
        }
        tables[first_gate..].reverse();
        let is_free = |(wire, role): &(Wire, &Option<Role>)| {
            role.is_none() && !wire.is_hidden && !wire.is_gone && wire.gate.is_none()
        };
        let free = self.wires.drain(..).zip(&roles).filter(is_free).count();
        let roles = roles.into_iter().map(|role| role.unwrap_or(Role::Hidden)).collect();
        let mut problem = Problem { roles, tables, first_gate };
        problem.renumber(&order);
        (problem, free)
    }
}

/// The table of `output = function`, with `output` at place 0.
pub(super) fn relation(output: Var, function: &Table) -> Table {
    let scope: Scope = std::iter::once(output).chain(function.scope.iter().copied()).collect();
    Table { word: !(COLUMNS[0] ^ function.over(&scope)), scope }
}

//! A formula as an acyclic circuit of small gates, and small constraints on its wires.
//!
//! Its count is the number of assignments to the variables that are not existential which extend to a
//! model. A gate that reads an existential variable, yet whose output is not existential, is *pinned*. Any
//! other gate adds nothing to the count, and can be replaced by its function. A variable with
//! weights is never existential, and never the output of a gate.

mod bound;
mod rewrite;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use ubcount_formula::{Leaves, Lit, Var};
use ubcount_numbers::{Algebra, Count};

use crate::learning::problem::{Problem, Role};
use crate::learning::truth_table::{ARITY, COLUMNS, Operator, Scope, Table, constant, parts};
use crate::tuning::learning_network::HUB_READERS;

/// A gate's table must leave a slot for its output.
pub(crate) const GATE_INPUTS: usize = ARITY - 1;

/// A gate, `output = function`, or a constraint, `function = true`.
#[derive(Clone)]
pub(crate) struct Node {
    pub output: Option<Var>,
    pub function: Table,
}

impl Node {
    /// The output, if any, then the inputs.
    pub(crate) fn scope(&self) -> Scope {
        self.output.into_iter().chain(self.function.scope.iter().copied()).collect()
    }

    /// The table over [`scope`](Self::scope) that holds where the node does.
    pub(crate) fn relation(&self) -> Table {
        let scope = self.scope();
        let value = if self.output.is_some() { COLUMNS[0] } else { !0 };
        Table { word: !(value ^ self.function.over(&scope)), scope }
    }
}

/// What is known of a variable.
#[derive(Clone, Default)]
pub(crate) struct Wire {
    pub is_existential: bool,
    /// Whether the variable has been replaced by a constant or a function everywhere.
    pub is_gone: bool,
    /// The node whose output it is.
    pub gate: Option<usize>,
    /// The nodes that read it, among removed ones.
    readers: Vec<usize>,
    reader_count: u32,
    is_queued: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Network {
    /// A node never changes: it is removed, and another is added.
    pub nodes: Vec<Option<Node>>,
    pub wires: Vec<Wire>,
    /// The variables whose nodes have changed since they were last rewritten: first those with few
    /// readers, then the hubs, which are costly to visit and so wait for the others.
    queues: [VecDeque<Var>; 2],
    /// The node that was last made as a gate with each function.
    gates: FxHashMap<Table, usize>,
    /// Whether a constraint is constantly false.
    pub is_refuted: bool,
    /// The whole weights of the formula.
    weights: Leaves<Count>,
    /// The literals with weights that were fixed.
    fixed: Vec<Lit>,
    /// Whether the search is to take all variables without weights for existential.
    pub decides_leaves: bool,
    /// Work that has not been charged yet.
    pub work: u64,
}

impl Network {
    pub(crate) fn new(is_existential: impl Iterator<Item = bool>, weights: Leaves<Count>) -> Self {
        let wires = is_existential
            .map(|is_existential| Wire { is_existential, ..Wire::default() })
            .collect();
        Self { wires, weights, ..Self::default() }
    }

    pub(crate) fn has_weights(&self, var: Var) -> bool {
        self.weights.get(var, None).is_some()
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.wires.len()).map(Var::from_index)
    }

    pub(crate) fn is_existential(&self, var: Var) -> bool {
        self.wires[var.index()].is_existential
    }

    pub(crate) fn reads_existential(&self, function: &Table) -> bool {
        function.scope.iter().any(|&var| self.is_existential(var))
    }

    pub(crate) fn node(&self, index: usize) -> &Node {
        self.nodes[index].as_ref().expect("a node that has not been removed")
    }

    /// The nodes that read `var`.
    pub(crate) fn readers(&mut self, var: Var) -> &[usize] {
        let readers = &mut self.wires[var.index()].readers;
        self.work += readers.len() as u64 / 4;
        readers.retain(|&index| self.nodes[index].is_some());
        readers
    }

    /// Whether `var` is the output of a pinned gate.
    pub(crate) fn is_pinned(&self, var: Var) -> bool {
        let wire = &self.wires[var.index()];
        !wire.is_existential
            && wire.gate.is_some_and(|gate| self.reads_existential(&self.node(gate).function))
    }

    pub(crate) fn reader_count(&self, var: Var) -> u32 {
        self.wires[var.index()].reader_count
    }

    /// The number of nodes.
    pub(crate) fn size(&self) -> usize {
        self.nodes.iter().flatten().count()
    }

    pub(crate) fn enqueue(&mut self, var: Var) {
        if !std::mem::replace(&mut self.wires[var.index()].is_queued, true) {
            self.queues[usize::from(self.is_hub(var))].push_back(var);
        }
    }

    pub(crate) fn dequeue(&mut self) -> Option<Var> {
        let var = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        self.wires[var.index()].is_queued = false;
        Some(var)
    }

    pub(crate) fn is_hub(&self, var: Var) -> bool {
        self.reader_count(var) > HUB_READERS
    }

    /// Adds a gate, or a constraint for each independent conjunct of `function`.
    pub(crate) fn add(&mut self, output: Option<Var>, function: Table) {
        if output.is_some() {
            self.insert(output, function);
        } else if function.word != !0 {
            self.is_refuted |= function.word == 0;
            parts(function, Operator::And).into_iter().for_each(|part| self.insert(None, part));
        }
    }

    fn insert(&mut self, output: Option<Var>, function: Table) {
        self.work += 30;
        let index = self.nodes.len();
        for &var in &function.scope {
            self.wires[var.index()].readers.push(index);
            self.wires[var.index()].reader_count += 1;
            self.enqueue(var);
        }
        if let Some(output) = output {
            self.wires[output.index()].gate = Some(index);
            self.wires[output.index()].is_gone = false;
            self.enqueue(output);
        }
        self.nodes.push(Some(Node { output, function }));
    }

    pub(crate) fn remove(&mut self, index: usize) -> Node {
        let node = self.nodes[index].take().expect("a node that has not been removed");
        for &var in &node.function.scope {
            self.wires[var.index()].reader_count -= 1;
            self.enqueue(var);
        }
        if let Some(output) = node.output {
            self.wires[output.index()].gate = None;
            self.enqueue(output);
        }
        node
    }

    /// The output of a gate with `function`, which is made if there is none.
    pub(crate) fn name(&mut self, function: Table) -> Table {
        if function.scope.len() <= 1 {
            return function;
        }
        let is_negated = function.word & 1 == 1;
        let function = function.negated_if(is_negated);
        let known = self.gates.get(&function).and_then(|&at| self.nodes[at].as_ref()?.output);
        let output = known.unwrap_or_else(|| {
            let output = Var::from_index(self.wires.len());
            self.wires.push(Wire {
                is_existential: self.reads_existential(&function),
                ..Wire::default()
            });
            self.gates.insert(function.clone(), self.nodes.len());
            self.add(Some(output), function);
            output
        });
        Table::literal(output.lit(!is_negated))
    }

    /// Applies `operator` to functions that would each fit in a gate. So does the result; what does
    /// not fit in it goes into a chain of new gates.
    pub(crate) fn fold(&mut self, operator: Operator, operands: &[Table]) -> Table {
        let (apply, neutral): (fn(u64, u64) -> u64, _) = match operator {
            Operator::And => (|a, b| a & b, true),
            Operator::Or => (|a, b| a | b, false),
            Operator::Xor => (|a, b| a ^ b, false),
        };
        let mut result = Table::new(Scope::new(), constant(neutral));
        let is_decisive = |table: &&Table| operator != Operator::Xor && table.word == !result.word;
        if let Some(decisive) = operands.iter().find(is_decisive) {
            return decisive.clone();
        }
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

    /// Like [`fold`](Self::fold), for literals. The existential ones come last, so that no more gates
    /// are existential than must be.
    pub(crate) fn fold_lits(
        &mut self,
        operator: Operator,
        lits: impl Iterator<Item = Lit>,
    ) -> Table {
        let mut lits: Vec<Lit> = lits.collect();
        lits.sort_unstable_by_key(|&lit| (self.is_existential(lit.var()), lit));
        self.fold(operator, &lits.into_iter().map(Table::literal).collect::<Vec<_>>())
    }

    /// The nodes: the constraints, then the gates, each after its readers.
    pub(crate) fn top_down(&mut self) -> Vec<usize> {
        let mut unlisted_readers =
            self.wires.iter().map(|wire| wire.reader_count).collect::<Vec<_>>();
        let mut order: Vec<usize> = (0..self.nodes.len())
            .filter(|&index| self.nodes[index].as_ref().is_some_and(|node| node.output.is_none()))
            .collect();
        order.extend(
            self.wires.iter().filter(|wire| wire.reader_count == 0).filter_map(|wire| wire.gate),
        );
        let mut next = 0;
        while let Some(&index) = order.get(next) {
            next += 1;
            for var in &self.node(index).function.scope {
                unlisted_readers[var.index()] -= 1;
                if unlisted_readers[var.index()] == 0 {
                    order.extend(self.wires[var.index()].gate);
                }
            }
        }
        self.work += 10 * order.len() as u64;
        order
    }

    /// The network as a problem, and the factor by which its count is larger.
    pub(crate) fn into_problem<N: Algebra>(mut self, leaves: &Leaves<N>) -> (Problem, N) {
        let order = self.top_down();
        let input_role =
            |wire: &Wire| if wire.is_existential { Role::Existential } else { Role::Counted };
        let mut roles: Vec<Role> = self.wires.iter().map(input_role).collect();
        let nodes = || order.iter().map(|&index| self.node(index));
        let mut occurs = vec![false; roles.len()];
        for Node { output, function } in nodes().rev() {
            function.scope.iter().for_each(|var| occurs[var.index()] = true);
            if let Some(output) = output {
                let reads_existential =
                    function.scope.iter().any(|var| roles[var.index()] == Role::Existential);
                let is_existential = reads_existential && self.is_existential(*output);
                roles[output.index()] = if is_existential { Role::Existential } else { Role::Gate };
                occurs[output.index()] = true;
            }
        }
        for var in self.vars().filter(|&var| self.decides_leaves && !self.has_weights(var)) {
            roles[var.index()] = Role::Existential;
        }
        let is_free = |var: &Var| {
            let wire = &self.wires[var.index()];
            !(occurs[var.index()] || wire.is_existential || wire.is_gone)
        };
        let free = leaves.cube(self.fixed.iter().copied(), self.vars().filter(is_free));
        let first_gate = nodes().take_while(|node| node.output.is_none()).count();
        let mut problem = Problem {
            roles,
            origin: self.vars().collect(),
            tables: nodes().map(Node::relation).collect(),
            first_gate,
        };
        let kept = (0..occurs.len() as u32).filter(|&var| occurs[var as usize]);
        problem.renumber(&kept.collect::<Vec<u32>>());
        (problem, free)
    }
}

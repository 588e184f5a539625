//! Turns half-defined auxiliary variables into gates, by choosing one witness for them.
//!
//! Let every clause with the literal l have only *settled* other variables. In any model, l can be
//! made false unless one of those clauses needs it: no other clause is harmed, and no settled
//! variable moves. So l may be defined as "some clause needs it", which settles it. The projection
//! is settled from the start, so doing this to a model in the order of settling keeps its
//! projection, and the count stays the same.

use std::sync::Arc;

use ubcount_formula::{Formula, Lit, Var};

use super::Circuit;
use crate::gate::{Function, Gates};
use crate::lists::Lists;
use crate::reduce::{Reduced, clauses_by_literal};

impl Circuit {
    /// The circuit of a stronger formula with the same count as `formula`, whose circuit this is.
    ///
    /// Variables that no projected one depends on, and that are forced one way only (as in most
    /// cardinality encodings), get gates. Some of the gates compute new, unprojected variables.
    pub fn with_witnesses(&self, formula: &Formula) -> Self {
        let mut search = Search::new(self);
        let fixed = self.needed_by(formula.projection().iter());
        self.inputs.iter().filter(|var| fixed[var.index()]).for_each(|&var| search.settle(var));
        for gate in self.gates().filter(|gate| fixed[gate.output().index()]) {
            search.keep_gate(gate.output());
        }
        search.chain();
        for &input in &self.inputs {
            search.settle(input);
            search.chain();
        }

        let Search { gates, mut strengthened, replaced, .. } = search;
        let Reduced { constants, rest } = &*self.reduced;
        for (clause, _) in rest.clauses().zip(replaced).filter(|&(_, replaced)| !replaced) {
            strengthened.add_clause(clause.iter().copied());
        }
        rest.xors().iter().for_each(|xor| strengthened.add_xor(xor.clone()));
        let reduced = Reduced { constants: constants.clone(), rest: strengthened };
        Self::from_gates(Arc::new(reduced), gates)
    }
}

struct Search<'a> {
    circuit: &'a Circuit,
    clauses: Lists,
    /// For each variable, the outputs of the gates that read it.
    readers: Lists,
    settled: Vec<bool>,
    /// Settled variables that the counters do not reflect yet.
    fresh: Vec<Var>,
    /// For each gate's output, its unsettled inputs.
    open_inputs: Vec<usize>,
    /// For each clause, its unsettled variables.
    open_vars: Vec<usize>,
    /// For each literal, its XORs and its clauses with another unsettled variable.
    obstacles: Vec<usize>,
    /// Outputs whose gate has settled inputs.
    ready_gates: Vec<Var>,
    /// Literals without a clause. They are the loose ends of an encoding, and go first.
    absent_lits: Vec<Lit>,
    /// Literals without an obstacle. The newest goes first, so that an encoding is settled from one
    /// end: witnesses from both ends would meet along its whole length.
    ready_lits: Vec<Lit>,
    gates: Gates,
    /// The clauses of the new gates, which imply the `replaced` ones.
    strengthened: Formula,
    replaced: Vec<bool>,
}

impl<'a> Search<'a> {
    fn new(circuit: &'a Circuit) -> Self {
        let rest = &circuit.reduced.rest;
        let mut obstacles = vec![0; 2 * rest.var_count()];
        let in_xors = rest.xors().iter().flat_map(|xor| xor.vars());
        let in_clauses = rest.clauses().filter(|clause| clause.len() > 1).flatten().copied();
        for lit in in_xors.flat_map(|var| [var.positive(), var.negative()]).chain(in_clauses) {
            obstacles[lit.code()] += 1;
        }
        let reads = circuit.gates().flat_map(|gate| {
            gate.inputs().iter().map(move |input| (input.index(), gate.output().index()))
        });
        let input_count = |var| circuit.gate(var).map_or(0, |gate| gate.inputs().len());
        let clauses = clauses_by_literal(rest);
        let (absent_lits, ready_lits) = (0..obstacles.len())
            .filter(|&code| obstacles[code] == 0)
            .map(Lit::from_code)
            .partition(|lit| clauses[lit.code()].is_empty());
        Self {
            circuit,
            clauses,
            readers: Lists::new(rest.var_count(), reads),
            settled: vec![false; rest.var_count()],
            fresh: Vec::new(),
            open_inputs: rest.vars().map(input_count).collect(),
            open_vars: rest.clauses().map(<[Lit]>::len).collect(),
            ready_gates: (circuit.gates().filter(|gate| gate.inputs().is_empty()))
                .map(|gate| gate.output())
                .collect(),
            absent_lits,
            ready_lits,
            obstacles,
            gates: Gates::default(),
            strengthened: Formula::new(rest.var_count()),
            replaced: vec![false; rest.clauses().len()],
        }
    }

    fn settle(&mut self, var: Var) {
        if !std::mem::replace(&mut self.settled[var.index()], true) {
            self.fresh.push(var);
        }
    }

    fn keep_gate(&mut self, output: Var) {
        if let Some(gate) = self.circuit.gate(output).filter(|_| !self.settled[output.index()]) {
            self.gates.push_solved(gate, output);
            self.settle(output);
        }
    }

    fn chain(&mut self) {
        loop {
            if let Some(var) = self.fresh.pop() {
                self.count_settled(var);
            } else if let Some(output) = self.ready_gates.pop() {
                self.keep_gate(output);
            } else if let Some(lit) = self.absent_lits.pop().or_else(|| self.ready_lits.pop()) {
                self.define(lit);
            } else {
                return;
            }
        }
    }

    fn count_settled(&mut self, var: Var) {
        for output in self.readers.of(var.index()) {
            self.open_inputs[output] -= 1;
            if self.open_inputs[output] == 0 {
                self.ready_gates.push(Var::from_index(output));
            }
        }
        let both = [var.positive(), var.negative()];
        for index in both.into_iter().flat_map(|lit| self.clauses.of(lit.code())) {
            self.open_vars[index] -= 1;
            if self.open_vars[index] != 1 {
                continue;
            }
            let clause = self.circuit.reduced.rest.clause(index);
            if let Some(&last) = clause.iter().find(|lit| !self.settled[lit.var().index()]) {
                self.obstacles[last.code()] -= 1;
                if self.obstacles[last.code()] == 0 {
                    self.ready_lits.push(last);
                }
            }
        }
    }

    /// Makes `lit` true exactly if one of its clauses needs it.
    fn define(&mut self, lit: Lit) {
        if self.settled[lit.var().index()] {
            return;
        }
        let mut not_needed = Vec::new();
        for index in self.clauses.of(lit.code()).collect::<Vec<_>>() {
            self.replaced[index] = true;
            let others = self.circuit.reduced.rest.clause(index).iter().filter(|&&l| l != lit);
            let all_false: Vec<Lit> = others.map(|&other| !other).collect();
            not_needed.push(!match all_false[..] {
                [only] => only,
                _ => {
                    let needs = self.strengthened.new_var().positive();
                    self.add_conjunction(needs, &all_false);
                    needs
                }
            });
        }
        not_needed.sort_unstable();
        not_needed.dedup();
        if not_needed.windows(2).any(|pair| pair[0] == !pair[1]) {
            self.add_conjunction(lit, &[]);
        } else {
            self.add_conjunction(!lit, &not_needed);
        }
        self.settle(lit.var());
    }

    fn add_conjunction(&mut self, output: Lit, inputs: &[Lit]) {
        self.gates.push(output, Function::And, inputs.iter().copied(), true);
        let long = inputs.iter().map(|&input| !input).chain([output]).collect();
        for mut clause in inputs.iter().map(|&input| vec![input, !output]).chain([long]) {
            clause.sort_unstable();
            self.strengthened.add_clause(clause);
        }
    }
}

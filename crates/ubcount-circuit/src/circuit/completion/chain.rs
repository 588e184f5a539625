//! Settles the variables one after another, each as a gate on earlier ones or as an input.
//!
//! *Witnesses.* Let every clause with the existential literal l have only settled other variables. In any
//! model, l can be made false unless one of those clauses needs it: no other clause is harmed, and
//! no other variable moves. So l may be defined as "some clause needs it". Doing this to a model in
//! the order of settling keeps its projection, so the count stays the same.
//!
//! *Guesses.* A variable may also be needed true or needed false on every input, for reasons that
//! are not local: a neuron with a counter for each value. Where random inputs suggest so, it gets
//! the gate "some clause needs it true", and the circuit a signal for when neither value is needed.
//! That takes no proof, and adds nothing to the formula but definitions of new variables.

use std::sync::Arc;

use ubcount_formula::{Formula, Lit, PackedLists, Var};

use super::direction::Direction;
use super::guards::guards;
use super::signatures::Signatures;
use crate::circuit::{Circuit, Guesses};
use crate::constants::Propagated;
use crate::gate::{Function, Gates};

pub(super) struct Chain<'a> {
    circuit: &'a Circuit,
    /// The variables that may not be given witnesses.
    fixed: &'a [bool],
    clauses: PackedLists,
    /// For each variable, the outputs of the gates that read it.
    readers: PackedLists,
    settled: Vec<bool>,
    /// Settled variables that the counters do not reflect yet.
    fresh: Vec<Var>,
    /// For each gate's output, its unsettled inputs.
    open_inputs: Vec<u32>,
    /// For each clause, its unsettled variables.
    open_vars: Vec<u32>,
    /// For each literal, its XORs and its clauses with another unsettled variable than its guard.
    obstacles: Vec<u32>,
    guards: Vec<Option<Lit>>,
    /// For each clause, the literal that it ceased to obstruct while the guard was unsettled.
    released_early: Vec<Option<Lit>>,
    /// Outputs whose gate has settled inputs.
    ready_gates: Vec<Var>,
    /// Literals without a clause. They are the loose ends of an encoding, and go first.
    absent_lits: Vec<Lit>,
    /// Literals without an obstacle, and those of them that go against the `direction`.
    ready_lits: Vec<Lit>,
    contrary_lits: Vec<Lit>,
    direction: Direction,
    /// `None` if no guess is to be made.
    signatures: Option<Signatures>,
    inputs: Vec<Var>,
    witnesses: usize,
    /// Each guessed variable, with the literal that says that neither of its values is needed.
    guesses: Vec<(Var, Lit)>,
    gates: Gates,
    /// The clauses of the new gates, which imply the `replaced` ones.
    strengthened: Formula,
    replaced: Vec<bool>,
}

impl<'a> Chain<'a> {
    /// `base` holds the variables that are expected to become inputs or guesses.
    pub(super) fn new(
        circuit: &'a Circuit,
        fixed: &'a [bool],
        base: &[Var],
        may_guess: bool,
    ) -> Self {
        let rest = &circuit.propagated.rest;
        let mut obstacles = vec![0; 2 * rest.var_count()];
        let in_xors = rest.xors().iter().flat_map(|xor| xor.vars());
        let in_clauses = rest.clauses().filter(|clause| clause.len() > 1).flatten().copied();
        for lit in in_xors.flat_map(|var| [var.positive(), var.negative()]).chain(in_clauses) {
            obstacles[lit.code()] += 1;
        }
        let reads = circuit.gates().flat_map(|gate| {
            gate.inputs().iter().map(move |input| (input.index(), gate.output().index()))
        });
        let input_count = |var| circuit.gate(var).map_or(0, |gate| gate.inputs().len() as u32);
        let clauses = rest.clauses_by_literal();
        let guards = guards(rest, &clauses);
        let conditions = guards.iter().flatten().map(|guard| guard.var());
        let base: Vec<Var> = base.iter().copied().chain(conditions).collect();
        let (absent_lits, ready_lits) = (0..obstacles.len())
            .filter(|&code| obstacles[code] == 0)
            .map(Lit::from_code)
            .partition(|lit| clauses[lit.code()].is_empty());
        let mut chain = Self {
            circuit,
            fixed,
            clauses,
            readers: PackedLists::new(rest.var_count(), reads),
            settled: vec![false; rest.var_count()],
            fresh: Vec::new(),
            open_inputs: rest.vars().map(input_count).collect(),
            open_vars: rest.clauses().map(|clause| clause.len() as u32).collect(),
            obstacles,
            guards,
            released_early: vec![None; rest.clauses().len()],
            ready_gates: (circuit.gates().filter(|gate| gate.inputs().is_empty()))
                .map(|gate| gate.output())
                .collect(),
            absent_lits,
            ready_lits,
            contrary_lits: Vec::new(),
            direction: Direction::new(rest.var_count(), &base),
            signatures: may_guess.then(|| Signatures::new(rest.var_count())),
            inputs: Vec::new(),
            witnesses: 0,
            guesses: Vec::new(),
            gates: Gates::default(),
            strengthened: Formula::new(rest.var_count()),
            replaced: vec![false; rest.clauses().len()],
        };
        (0..rest.clauses().len()).for_each(|index| chain.review(index));
        chain
    }

    /// Makes inputs of `first`, and then one by one of what stays unsettled of `reserve`, which has
    /// the circuit's other inputs. Guesses are made only while all inputs may be there, since part of
    /// a wide disjunction is enough to make it seem forced.
    pub(super) fn run(&mut self, first: &[Var], reserve: &[Var]) {
        first.iter().for_each(|&var| self.add_input(var));
        self.follow();
        for next in 0..=reserve.len() {
            while let Some(lit) = self.contrary_lits.pop() {
                self.define(lit);
                self.follow();
            }
            if let Some(&var) = reserve.get(next).filter(|&&var| self.is_open(var)) {
                self.signatures = None;
                self.add_input(var);
                self.follow();
            }
        }
    }

    pub(super) fn inputs(&self) -> &[Var] {
        &self.inputs
    }

    pub(super) fn inputs_and_guesses(&self) -> Vec<Var> {
        self.inputs.iter().copied().chain(self.guesses.iter().map(|guess| guess.0)).collect()
    }

    /// The number of variables that were given witnesses.
    pub(super) fn witnesses(&self) -> usize {
        self.witnesses
    }

    pub(super) fn into_circuit(mut self) -> Circuit {
        let certain: Vec<Lit> = self.guesses.iter().map(|&(_, doubt)| !doubt).collect();
        let doubt = (!certain.is_empty()).then(|| {
            let doubt = self.strengthened.new_var();
            self.add_conjunction(doubt.negative(), certain);
            doubt
        });
        let Self { gates, mut strengthened, replaced, guesses, .. } = self;
        let Propagated { constants, rest } = &*self.circuit.propagated;
        for (clause, _) in rest.clauses().zip(replaced).filter(|&(_, replaced)| !replaced) {
            strengthened.add_clause(clause.iter().copied());
        }
        rest.xors().iter().for_each(|xor| strengthened.add_xor(xor.clone()));
        let mut is_guessed = vec![false; strengthened.var_count()];
        guesses.iter().for_each(|(var, _)| is_guessed[var.index()] = true);
        for gate in gates.iter() {
            is_guessed[gate.output().index()] |=
                gate.inputs().iter().any(|v| is_guessed[v.index()]);
        }
        let propagated = Propagated { constants: constants.clone(), rest: strengthened };
        let guesses = doubt.map(|doubt| Guesses { doubt, is_guessed });
        Circuit { guesses, ..Circuit::from_gates(Arc::new(propagated), gates) }
    }

    fn settle(&mut self, var: Var) {
        self.settled[var.index()] = true;
        self.fresh.push(var);
    }

    fn add_input(&mut self, var: Var) {
        if !self.settled[var.index()] {
            self.inputs.push(var);
            self.signatures.iter_mut().for_each(|signatures| signatures.draw(var));
            self.settle(var);
        }
    }

    /// Settles all that follows from the settled variables.
    fn follow(&mut self) {
        let rest = &self.circuit.propagated.rest;
        loop {
            if let Some(var) = self.fresh.pop() {
                self.count_settled(var);
            } else if let Some(output) = self.ready_gates.pop() {
                if let Some(gate) = self.circuit.gate(output).filter(|_| self.is_open(output)) {
                    self.gates.push_solved(gate, output);
                    self.simulate_last_gate();
                    self.settle(output);
                }
            } else if let Some(lit) = self.absent_lits.pop() {
                self.define(lit);
            } else if let Some(lit) = self.ready_lits.pop() {
                if !self.may_define(lit.var()) {
                    continue;
                } else if self.direction.admits(lit, rest, &self.clauses) {
                    self.define(lit);
                } else {
                    self.contrary_lits.push(lit);
                }
            } else if !self.signatures.as_mut().is_some_and(|s| s.has_forced(&self.settled)) {
                return;
            } else if let Some(lit) = self.contrary_lits.pop() {
                self.define(lit);
            } else {
                let forced = self.signatures.as_mut().map_or(Vec::new(), Signatures::take_forced);
                forced.into_iter().for_each(|var| self.guess(var));
            }
        }
    }

    fn is_open(&self, var: Var) -> bool {
        !self.settled[var.index()]
    }

    fn may_define(&self, var: Var) -> bool {
        self.is_open(var) && !self.fixed[var.index()]
    }

    fn count_settled(&mut self, var: Var) {
        for output in self.readers.of(var.index()) {
            self.open_inputs[output] -= 1;
            if self.open_inputs[output] == 0 {
                self.ready_gates.push(Var::from_index(output));
            }
        }
        let both = [var.positive(), var.negative()];
        for lit in both {
            for position in 0..self.clauses[lit.code()].len() {
                let index = self.clauses[lit.code()][position] as usize;
                self.open_vars[index] -= 1;
                self.review(index);
            }
        }
    }

    /// Tells the last unsettled literal of a clause, or the last but for its guard, that the clause is ready.
    fn review(&mut self, index: usize) {
        if !(1..=2).contains(&self.open_vars[index]) {
            return;
        }
        let clause = self.circuit.propagated.rest.clause(index);
        let mut open = clause.iter().copied().filter(|lit| !self.settled[lit.var().index()]);
        let is_guard = |guard: Lit, lit: Lit| self.guards[lit.var().index()] == Some(guard);
        let ready = match (self.open_vars[index], open.next(), open.next()) {
            (1, Some(last), _) if clause.len() > 1 => {
                self.signatures.iter_mut().for_each(|signatures| signatures.force(last, clause));
                Some(last).filter(|&last| self.released_early[index] != Some(last))
            }
            (2, Some(a), Some(b)) => {
                let guarded =
                    [[a, b], [b, a]].into_iter().find(|&[guard, lit]| is_guard(guard, lit));
                self.released_early[index] = guarded.map(|[_, lit]| lit);
                self.released_early[index]
            }
            _ => None,
        };
        if let Some(lit) = ready {
            self.obstacles[lit.code()] -= 1;
            if self.obstacles[lit.code()] == 0 {
                self.ready_lits.push(lit);
            }
        }
    }

    /// Makes `lit` true exactly if one of its clauses needs it.
    fn define(&mut self, lit: Lit) {
        if self.may_define(lit.var()) {
            let not_needed = self.not_needed(lit, self.guards[lit.var().index()]);
            self.clauses.of(lit.code()).for_each(|index| self.replaced[index] = true);
            self.add_conjunction(!lit, not_needed);
            self.witnesses += 1;
            self.settle(lit.var());
        }
    }

    fn guess(&mut self, var: Var) {
        // A gate that is still not ready may point backwards, as one does that was recovered from an adder
        // which reads the variable. Its clauses then become constraints.
        if !self.is_open(var) {
            return;
        }
        let [may_be_false, may_be_true] = [var.positive(), var.negative()].map(|lit| {
            let not_needed = self.not_needed(lit, None);
            self.conjunction(not_needed)
        });
        let doubt = self.conjunction(vec![may_be_false, may_be_true]);
        self.guesses.push((var, doubt));
        self.gates.push(var.negative(), Function::And, [may_be_false], true);
        self.simulate_last_gate();
        self.settle(var);
    }

    /// For each clause of `lit` whose other variables are settled, a literal that says that one of
    /// them satisfies it. A `guard` is taken for false.
    fn not_needed(&mut self, lit: Lit, guard: Option<Lit>) -> Vec<Lit> {
        let rest = &self.circuit.propagated.rest;
        let mut not_needed = Vec::new();
        for position in 0..self.clauses[lit.code()].len() {
            let clause = rest.clause(self.clauses[lit.code()][position] as usize);
            let all_false = clause.iter().filter(|&&other| other != lit && Some(other) != guard);
            let all_false = all_false.map(|&other| !other);
            if !all_false.clone().any(|other| self.is_open(other.var())) {
                not_needed.push(!self.conjunction(all_false.collect()));
            }
        }
        not_needed
    }

    /// A literal that equals the conjunction of `inputs`.
    fn conjunction(&mut self, inputs: Vec<Lit>) -> Lit {
        if let [only] = inputs[..] {
            return only;
        }
        let output = self.strengthened.new_var().positive();
        self.add_conjunction(output, inputs);
        output
    }

    fn add_conjunction(&mut self, mut output: Lit, mut inputs: Vec<Lit>) {
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.array_windows().any(|&[a, b]| a == !b) {
            (output, inputs) = (!output, Vec::new());
        }
        self.gates.push(output, Function::And, inputs.iter().copied(), true);
        self.simulate_last_gate();
        for &input in &inputs {
            self.strengthened.add_clause([input.min(!output), input.max(!output)]);
        }
        inputs.iter_mut().for_each(|input| *input = !*input);
        inputs.insert(inputs.partition_point(|&input| input < output), output);
        self.strengthened.add_clause(inputs);
    }

    fn simulate_last_gate(&mut self) {
        let gate = self.gates.get(self.gates.len() - 1);
        self.signatures.iter_mut().for_each(|signatures| signatures.simulate(gate));
    }
}

//! Orders the gates and constraints that a simulation needs.
//!
//! A *stage* holds what depends on the inputs of that stage and of earlier ones, so a run can start
//! at the first stage whose input changed. Within a stage, shallow constraints come first, each
//! right after its cone, so that a run without a surviving lane ends early.

use ubcount_formula::{Lit, PackedLists, Var};

use super::netlist::{Netlist, Signal};
use crate::Circuit;

/// The fewest operations between two tests for surviving lanes; a test costs about as much as four.
const SEGMENT_OPERATIONS: usize = 64;

/// Neighbouring stages are joined while that adds at most one gate in this many to a run. Values
/// that outlive a stage each take a slot, so fewer stages keep more of them in the cache.
const GATES_PER_NEEDLESS_GATE: usize = 4;

/// Operations that run without a pause.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    /// Where its operations end.
    pub(super) end: usize,
    pub(super) stage: usize,
    /// The lanes that violate a constraint of this segment or an earlier one.
    pub(super) failed: Signal,
}

pub(super) struct Schedule<'a> {
    circuit: &'a Circuit,
    pub(super) netlist: Netlist,
    /// Not empty, and in the order of their stages.
    pub(super) segments: Vec<Segment>,
    pub(super) signals: Vec<Option<Signal>>,
    failed: Signal,
    cone: Vec<Var>,
    operands: Vec<Signal>,
}

impl<'a> Schedule<'a> {
    /// Schedules the `needed` gates. `stages` has a stage for each of `inputs`; some are joined.
    pub(super) fn new(
        circuit: &'a Circuit,
        needed: &[bool],
        inputs: &[Var],
        stages: &mut [usize],
    ) -> Self {
        let mut schedule = Self {
            circuit,
            netlist: Netlist::new(inputs.len()),
            segments: Vec::new(),
            signals: vec![None; needed.len()],
            failed: Signal::FALSE,
            cone: Vec::new(),
            operands: Vec::new(),
        };
        // For each variable, its stage and its depth.
        let mut positions = vec![(0, 0); needed.len()];
        for (index, (input, &stage)) in inputs.iter().zip(&*stages).enumerate() {
            schedule.signals[input.index()] = Some(Signal::new(index + 1));
            positions[input.index()].0 = stage;
        }
        let gates = circuit.gates().filter(|gate| needed[gate.output().index()]);
        for gate in gates.clone() {
            let (stage, depth) = latest(&positions, gate.inputs().iter().copied());
            positions[gate.output().index()] = (stage, depth + 1);
        }
        let stage_count = stages.iter().max().map_or(1, |last| last + 1);
        let outputs = gates.map(|gate| gate.output().index());
        let joined = joined_stages(stage_count, outputs.clone().map(|index| positions[index].0));
        let all_stages = stages.iter_mut().chain(positions.iter_mut().map(|(stage, _)| stage));
        all_stages.for_each(|stage| *stage = joined[*stage]);
        let outputs =
            PackedLists::new(stage_count, outputs.map(|index| (positions[index].0, index)));

        let residual = circuit.residual();
        let clauses = residual.clauses().map(|c| latest(&positions, c.iter().map(|lit| lit.var())));
        let xors = residual.xors().iter().map(|xor| latest(&positions, xor.vars().iter().copied()));
        let mut constraints: Vec<_> = clauses.chain(xors).zip(0..).collect();
        constraints.sort_unstable();
        let mut constraints = constraints.into_iter().peekable();
        for stage in 0..stage_count {
            while let Some((_, index)) = constraints.next_if(|&((own, _), _)| own == stage) {
                schedule.add_constraint(index);
                let start = schedule.segments.last().map_or(0, |segment| segment.end);
                if schedule.netlist.operations.len() >= start + SEGMENT_OPERATIONS {
                    schedule.end_segment(stage);
                }
            }
            if schedule.segments.last().map_or(Signal::FALSE, |s| s.failed) != schedule.failed {
                schedule.end_segment(stage);
            }
            for output in outputs.of(stage) {
                if schedule.signals[output].is_none() {
                    schedule.add_gate(Var::from_index(output));
                }
            }
            schedule.end_segment(stage);
        }
        schedule
    }

    fn end_segment(&mut self, stage: usize) {
        let end = self.netlist.operations.len();
        self.segments.push(Segment { end, stage, failed: self.failed });
    }

    fn load_operands(&mut self, lits: impl Iterator<Item = Lit>) {
        let signal = |lit: Lit| {
            self.signals[lit.var().index()].expect("operands come first") ^ !lit.is_positive()
        };
        self.operands.clear();
        self.operands.extend(lits.map(signal));
    }

    fn add_gate(&mut self, output: Var) {
        let gate = self.circuit.gate(output).expect("inputs have signals");
        self.load_operands(gate.input_lits());
        self.signals[output.index()] = Some(self.netlist.gate(gate, &self.operands));
    }

    /// Adds the missing gates below `roots`. Sorted by rank, neighbours seldom wait for each other.
    fn add_cone(&mut self, roots: impl Iterator<Item = Var>) {
        let mut cone = std::mem::take(&mut self.cone);
        let mut visit = |var: Var, cone: &mut Vec<Var>| {
            self.signals[var.index()].get_or_insert_with(|| {
                cone.push(var);
                Signal::FALSE
            });
        };
        roots.for_each(|root| visit(root, &mut cone));
        let mut next = 0;
        while let Some(gate) = cone.get(next).and_then(|&var| self.circuit.gate(var)) {
            gate.inputs().iter().for_each(|&input| visit(input, &mut cone));
            next += 1;
        }
        cone.sort_unstable_by_key(|&var| self.circuit.rank(var));
        cone.drain(..).for_each(|output| self.add_gate(output));
        self.cone = cone;
    }

    /// Adds a residual constraint; the XORs are numbered after the clauses.
    fn add_constraint(&mut self, index: usize) {
        let residual = self.circuit.residual();
        if let Some(index) = index.checked_sub(residual.clauses().len()) {
            let xor = &residual.xors()[index];
            self.add_cone(xor.vars().iter().copied());
            self.load_operands(xor.vars().iter().map(|var| var.positive()));
            let wrong = self.netlist.parity(&self.operands) ^ xor.parity();
            self.failed = self.netlist.all_or(&[wrong], self.failed);
        } else {
            let clause = residual.clause(index);
            self.add_cone(clause.iter().map(|lit| lit.var()));
            self.load_operands(clause.iter().map(|&lit| !lit));
            self.failed = self.netlist.all_or(&self.operands, self.failed);
        }
    }
}

/// The last stage and the greatest depth among `vars`.
fn latest(positions: &[(usize, usize)], vars: impl Iterator<Item = Var>) -> (usize, usize) {
    vars.map(|var| positions[var.index()]).fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)))
}

/// For each stage, the first of those that it is joined with, given the stage of each gate.
fn joined_stages(stage_count: usize, gates: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut from_here = vec![0; stage_count + 1];
    gates.for_each(|stage| from_here[stage] += 1);
    for stage in (0..stage_count).rev() {
        from_here[stage] += from_here[stage + 1];
    }
    let mut first = 0;
    let join = |stage: usize| {
        if (from_here[first] - from_here[stage]) * GATES_PER_NEEDLESS_GATE >= from_here[stage] {
            first = stage;
        }
        first
    };
    (0..stage_count).map(join).collect()
}

//! A schedule with its values packed into few slots, so that they stay in the cache.
//!
//! A slot is reused after the last use of its value, unless that value outlives its stage: a later
//! run may start after that stage and read it again.

use ubcount_formula::Var;

use super::kernel::Instruction;
use super::netlist::Signal;
use super::schedule::{Schedule, Segment};
use crate::Circuit;

/// Here a signal's value is a slot. Slot 0 is false, and slot `i + 1` is input `i`.
#[derive(Debug)]
pub(super) struct Program {
    pub(super) inputs: Vec<Var>,
    /// For each input, the first segment that may depend on it.
    pub(super) restarts: Vec<usize>,
    pub(super) instructions: Vec<Instruction>,
    pub(super) segments: Vec<Segment>,
    /// For each variable that is an input or observed, where it is.
    pub(super) signals: Vec<Option<Signal>>,
    pub(super) slot_count: usize,
}

const KEPT: usize = usize::MAX;

impl Program {
    /// The needed inputs that are in `order` get a stage each. The others come before them.
    pub(super) fn new(circuit: &Circuit, observed: &[Var], order: &[Var]) -> Self {
        let roots = observed.iter().copied().chain(circuit.residual().occurrences());
        let needed = circuit.needed_by(roots);
        let inputs: Vec<Var> =
            circuit.inputs().iter().copied().filter(|input| needed[input.index()]).collect();
        let mut stages = vec![0; inputs.len()];
        for (stage, index) in (1..).zip(order.iter().flat_map(|var| inputs.binary_search(var))) {
            stages[index] = stage;
        }
        let schedule = Schedule::new(circuit, &needed, &inputs, &mut stages);
        let mut signals = vec![None; needed.len()];
        for var in observed.iter().chain(&inputs) {
            signals[var.index()] = schedule.signals[var.index()];
        }
        let mut last_uses = last_uses(&schedule, &signals);

        let netlist = &schedule.netlist;
        let mut slots: Vec<usize> = (0..netlist.first).collect();
        let (mut free, mut slot_count) = (Vec::new(), netlist.first);
        let placed =
            |slots: &[usize], old: Signal| Signal::new(slots[old.value()]) ^ old.is_negated();
        let mut instructions = Vec::with_capacity(netlist.operations.len());
        for (index, operation) in netlist.operations.iter().enumerate() {
            for value in operation.operands.map(Signal::value) {
                if last_uses[value] <= index {
                    last_uses[value] = KEPT;
                    free.push(slots[value]);
                }
            }
            let target = free.pop().unwrap_or(slot_count);
            slot_count = slot_count.max(target + 1);
            let operands = operation.operands.map(|operand| placed(&slots, operand));
            instructions.push(Instruction::new(target, operands, operation.is_or));
            slots.push(target);
        }

        let mut segments = schedule.segments;
        segments.iter_mut().for_each(|segment| segment.failed = placed(&slots, segment.failed));
        signals.iter_mut().flatten().for_each(|signal| *signal = placed(&slots, *signal));
        let restart = |&stage: &usize| segments.partition_point(|segment| segment.stage < stage);
        let restarts = stages.iter().map(restart).collect();
        Self { inputs, restarts, instructions, segments, signals, slot_count }
    }
}

/// For each value, the operation from which on its slot is free, or `KEPT`.
fn last_uses(schedule: &Schedule<'_>, visible: &[Option<Signal>]) -> Vec<usize> {
    let netlist = &schedule.netlist;
    let mut last_uses = vec![KEPT; netlist.first + netlist.operations.len()];
    let mut start = 0;
    for stage in schedule.segments.chunk_by(|a, b| a.stage == b.stage) {
        let end = stage[stage.len() - 1].end;
        for index in start..end {
            for value in netlist.operations[index].operands.map(Signal::value) {
                last_uses[value] = if value < netlist.first + start { KEPT } else { index };
            }
        }
        start = end;
    }
    let tested = schedule.segments.iter().map(|segment| &segment.failed);
    visible.iter().flatten().chain(tested).for_each(|signal| last_uses[signal.value()] = KEPT);
    last_uses
}

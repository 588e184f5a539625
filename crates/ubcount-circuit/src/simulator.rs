//! Bit-parallel evaluation of a circuit and its residual constraints.

mod kernel;
mod netlist;
mod program;
mod schedule;

use std::sync::Arc;

use pulp::Arch;
use ubcount_formula::{Budget, Formula, Var};

pub use self::kernel::Block;
use self::kernel::{Kernel, Slot};
use self::netlist::Signal;
use self::program::Program;
use crate::Circuit;

/// The number of assignments in a [`Block`].
pub const LANES: usize = 8 * size_of::<Block>();

/// The instructions that take about as long as one unit of work.
const INSTRUCTIONS_PER_WORK: usize = 5;

/// Evaluates a circuit on [`LANES`] input assignments at once. Clones share the compiled program.
#[derive(Clone, Debug)]
pub struct Simulator {
    program: Arc<Program>,
    slots: Vec<Slot>,
    /// The first segment whose results may be out of date. It starts a stage.
    stale: usize,
    doubt: Option<Var>,
    arch: Arch,
}

impl Simulator {
    /// Compiles the part of `formula`'s circuit that its constraints and `observed` depend on.
    /// All inputs start false.
    ///
    /// # Panics
    /// If an observed variable is not in the formula.
    pub fn new(formula: &Formula, circuit: &Circuit, observed: &[Var]) -> Self {
        debug_assert!(formula.var_count() <= circuit.residual().var_count());
        Self::incremental(circuit, observed, &[])
    }

    /// Like [`new`](Self::new), but a run evaluates little more than what depends on the first input in `order`
    /// that was set since the last run, or on a later one. So put last the inputs that change most.
    /// This takes more memory.
    pub fn incremental(circuit: &Circuit, observed: &[Var], order: &[Var]) -> Self {
        let doubt = circuit.doubt();
        let program = Program::new(circuit, &[observed, doubt.as_slice()].concat(), order);
        let slots = vec![Slot::default(); program.slot_count];
        Self { program: Arc::new(program), slots, stale: 0, doubt, arch: Arch::new() }
    }

    /// The inputs on which a constraint or an observed variable depends, ascending.
    pub fn inputs(&self) -> &[Var] {
        &self.program.inputs
    }

    /// Sets an input until it is set again. A variable outside [`inputs`](Self::inputs) is ignored.
    #[inline]
    pub fn set(&mut self, var: Var, lanes: Block) {
        if let Some(index) = self.input_index(var) {
            self.slots[index + 1] = Slot(lanes);
            self.stale = self.stale.min(self.program.restarts[index]);
        }
    }

    /// Returns the lanes whose input assignment extends to a model. The run is charged to `budget`
    /// and finishes whatever is left of it.
    pub fn run(&mut self, budget: &mut Budget) -> Block {
        let Program { segments, instructions, .. } = &*self.program;
        let first = self.start_of(self.stale);
        let (mut done, mut failed) = (first, self.read(segments[segments.len() - 1].failed));
        let pending = &segments[std::mem::replace(&mut self.stale, segments.len())..];
        for segment in pending {
            let instructions = &instructions[done..segment.end];
            self.arch.dispatch(Kernel { instructions, slots: &mut self.slots });
            (done, failed) = (segment.end, self.read(segment.failed));
            if failed.iter().fold(u64::MAX, |all, word| all & word) == u64::MAX
                && self.doubt.is_none()
            {
                self.stale = segments.partition_point(|other| other.stage < segment.stage);
                break;
            }
        }
        budget.spend(work(done - first));
        let doubtful = self.doubtful();
        std::array::from_fn(|word| !failed[word] | doubtful[word])
    }

    /// The lanes of the last run in which a guess of the circuit was not forced. The run returns
    /// them too, though they may have no model, or several.
    #[inline]
    pub fn doubtful(&self) -> Block {
        self.doubt.map_or([0; 8], |doubt| self.get(doubt))
    }

    /// The value of an input or an observed variable, valid on the lanes that the last run returned.
    ///
    /// # Panics
    /// If `var` is neither observed nor among the [`inputs`](Self::inputs).
    #[inline(always)]
    pub fn get(&self, var: Var) -> Block {
        self.read(self.program.signals[var.index()].expect("an input or an observed variable"))
    }

    /// The most work that a run takes.
    pub fn work(&self) -> u64 {
        work(self.program.instructions.len())
    }

    /// The most work that a run takes after a change to `input`, if the last run left a lane.
    pub fn work_after(&self, input: Var) -> u64 {
        let Program { restarts, segments, instructions, .. } = &*self.program;
        let restart = self.input_index(input).map_or(segments.len(), |index| restarts[index]);
        work(instructions.len() - self.start_of(restart))
    }

    #[inline]
    fn input_index(&self, var: Var) -> Option<usize> {
        let index = (*self.program.signals.get(var.index())?)?.value().checked_sub(1)?;
        (self.program.inputs.get(index) == Some(&var)).then_some(index)
    }

    /// The first instruction of a segment.
    fn start_of(&self, segment: usize) -> usize {
        segment.checked_sub(1).map_or(0, |previous| self.program.segments[previous].end)
    }

    #[inline(always)]
    fn read(&self, signal: Signal) -> Block {
        let mask = u64::from(signal.is_negated()).wrapping_neg();
        let mut lanes = self.slots[signal.value()].0;
        for word in &mut lanes {
            *word ^= mask;
        }
        lanes
    }
}

fn work(instructions: usize) -> u64 {
    (1 + instructions / INSTRUCTIONS_PER_WORK) as u64
}

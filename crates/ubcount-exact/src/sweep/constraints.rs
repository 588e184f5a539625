//! Chooses the constraints that the diagram enforces, and the order of the inputs.
//!
//! Leaving a constraint out is always safe, since the simulator checks them all. Constraints that
//! share gates form a *group*; the largest groups are left out until the diagram is small enough.

use std::cmp::Reverse;

use ubcount_circuit::Circuit;
use ubcount_formula::{Budget, Formula, Lit, Var, Xor};

use super::MAX_FREE_INPUTS;
use super::diagram::Diagram;

/// The most work for one attempt at a diagram: enough for a totalizer over a hundred inputs.
const ATTEMPT_WORK: u64 = 6_000_000;

/// An attempt takes at most one unit for this many assignments, which a sweep would cover sooner.
const ASSIGNMENTS_PER_WORK: u64 = 64;

/// An attempt may always take this much, which is lost in the noise.
const MIN_ATTEMPT_WORK: u64 = 2_000;

/// After a failure, only groups this many times smaller than the largest are kept.
const SHRINKING: usize = 4;

/// A residual constraint of the circuit.
#[derive(Clone, Copy)]
pub(super) enum Constraint<'a> {
    Clause(&'a [Lit]),
    Xor(&'a Xor),
}

impl<'a> Constraint<'a> {
    fn all(formula: &'a Formula) -> impl Iterator<Item = Self> {
        formula.clauses().map(Self::Clause).chain(formula.xors().iter().map(Self::Xor))
    }

    pub(super) fn vars(self) -> impl Iterator<Item = Var> + 'a {
        let (lits, vars) = match self {
            Self::Clause(lits) => (lits, &[][..]),
            Self::Xor(xor) => (&[][..], xor.vars()),
        };
        lits.iter().map(|lit| lit.var()).chain(vars.iter().copied())
    }

    pub(super) fn holds(self, value: impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Clause(lits) => lits.iter().any(|lit| value(lit.var()) == lit.is_positive()),
            Self::Xor(xor) => xor.is_satisfied_by(value),
        }
    }
}

/// A diagram over the `input_count` inputs that the constraints and `observed` depend on.
pub(super) fn diagram(
    circuit: &Circuit,
    observed: &[Var],
    input_count: usize,
    budget: &mut Budget,
) -> Option<Diagram> {
    let mut depths = vec![0; circuit.residual().var_count()];
    for gate in circuit.gates() {
        let deepest = gate.inputs().iter().map(|input| depths[input.index()]).max();
        depths[gate.output().index()] = 1 + deepest.unwrap_or(0);
    }
    let all: Vec<Constraint<'_>> = Constraint::all(circuit.residual()).collect();
    let sizes = group_sizes(circuit, &all);
    let assignments = 1u64.checked_shl(input_count as u32).unwrap_or(u64::MAX);
    let attempt_work = (assignments / ASSIGNMENTS_PER_WORK).clamp(MIN_ATTEMPT_WORK, ATTEMPT_WORK);
    let mut limit = usize::MAX;
    loop {
        let within = all.iter().zip(&sizes).filter(|&(_, &size)| size <= limit);
        let (chosen, chosen_sizes): (Vec<Constraint<'_>>, Vec<usize>) = within.unzip();
        let mut walk = Walk::new(circuit, &depths);
        walk.visit(chosen.iter().flat_map(|constraint| constraint.vars()));
        budget.spend((walk.finished.len() + all.len()) as u64);
        let cone = walk.finished.clone();
        if input_count - walk.inputs().len() > MAX_FREE_INPUTS {
            return None;
        }
        let diagram =
            budget.limited(attempt_work, |budget| Diagram::new(circuit, &cone, &chosen, budget));
        if let Some(mut diagram) = diagram {
            walk.visit(circuit.residual().occurrences().chain(observed.iter().copied()));
            diagram.append_free(&walk.inputs()[diagram.order().len()..]);
            return Some(diagram);
        }
        limit = chosen_sizes.into_iter().max()? / SHRINKING;
    }
}

/// For each constraint, the number of gates and constraints in its group.
fn group_sizes(circuit: &Circuit, constraints: &[Constraint<'_>]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut group: usize) -> usize {
        while parents[group] != group {
            parents[group] = parents[parents[group]];
            group = parents[group];
        }
        group
    }
    let mut parents: Vec<usize> = (0..constraints.len()).collect();
    let mut sizes = vec![1; constraints.len()];
    let mut owners = vec![None; circuit.residual().var_count()];
    let mut pending = Vec::new();
    for (index, constraint) in constraints.iter().enumerate() {
        pending.extend(constraint.vars());
        while let Some(var) = pending.pop() {
            let Some(gate) = circuit.gate(var) else { continue };
            if let Some(owner) = owners[var.index()] {
                let other = root(&mut parents, owner);
                parents[other] = index;
                sizes[index] += if other == index { 0 } else { sizes[other] };
            } else {
                owners[var.index()] = Some(index);
                sizes[index] += 1;
                pending.extend(gate.inputs());
            }
        }
    }
    (0..constraints.len()).map(|index| sizes[root(&mut parents, index)]).collect()
}

/// A depth-first walk that takes the deepest operand first (Malik et al., ICCAD 1988). It meets the
/// inputs of a counter or an adder in the order in which that reads them, which keeps the diagram
/// narrow and leaves few gates to depend on the last inputs.
struct Walk<'a> {
    circuit: &'a Circuit,
    depths: &'a [u32],
    entered: Vec<bool>,
    /// The variables visited, each after its gate's inputs.
    finished: Vec<Var>,
}

impl<'a> Walk<'a> {
    fn new(circuit: &'a Circuit, depths: &'a [u32]) -> Self {
        Self { circuit, depths, entered: vec![false; depths.len()], finished: Vec::new() }
    }

    fn visit(&mut self, roots: impl Iterator<Item = Var>) {
        let deepest_last = |&(var, _): &(Var, bool)| (self.depths[var.index()], Reverse(var));
        let mut stack: Vec<(Var, bool)> = roots.map(|root| (root, false)).collect();
        stack.sort_unstable_by_key(deepest_last);
        while let Some((var, is_leaving)) = stack.pop() {
            if is_leaving {
                self.finished.push(var);
            } else if !std::mem::replace(&mut self.entered[var.index()], true) {
                stack.push((var, true));
                let (start, gate) = (stack.len(), self.circuit.gate(var));
                stack.extend(gate.iter().flat_map(|gate| gate.inputs()).map(|&var| (var, false)));
                stack[start..].sort_unstable_by_key(deepest_last);
            }
        }
    }

    fn inputs(&self) -> Vec<Var> {
        self.finished.iter().copied().filter(|&var| self.circuit.gate(var).is_none()).collect()
    }
}

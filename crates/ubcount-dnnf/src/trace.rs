//! The algebra that writes down what is added and multiplied.
//!
//! With a symbol for each literal, a count is a polynomial. If the symbols' variables determine the
//! projection, each term has one literal of each of those, and the coefficient 1. Nothing is subtracted, so
//! the same holds of every value that the result rests on. That makes the sums deterministic and smooth,
//! the products decomposable, and every plain number 1, whatever the method.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ubcount_formula::{Leaves, Var};
use ubcount_numbers::{Algebra, Count, Models};

use crate::Dnnf;
use crate::circuit::Id;

/// Marks the first child of an OR.
const OR: Id = 1 << 31;
const ONE: Id = OR - 1;
/// What a node takes here and in its circuit.
const NODE_BYTES: usize = 32;

/// The record of one count. Clones share it.
#[derive(Clone, Debug)]
pub struct Recorder(Arc<Record>);

#[derive(Debug)]
struct Record {
    vars: Vec<Var>,
    capacity: usize,
    nodes: Mutex<Vec<[Id; 2]>>,
}

/// A value in a [`Recorder`]. Those of two recorders must not meet.
#[derive(Clone, Debug)]
pub struct Trace {
    id: Id,
    recorder: Option<Recorder>,
}

impl Recorder {
    /// For the literals of `vars`, which are ascending. It is full at about `bytes`.
    pub fn new(vars: Vec<Var>, bytes: usize) -> Self {
        let capacity = (bytes / NODE_BYTES + 8 * vars.len())
            .min((ONE as usize / 2).saturating_sub(2 * vars.len()));
        Self(Arc::new(Record { vars, capacity, nodes: Mutex::default() }))
    }

    /// The symbols.
    pub fn leaves(&self) -> Leaves<Trace> {
        let symbol = |id| Trace { id, recorder: Some(self.clone()) };
        Leaves::new(
            self.0
                .vars
                .iter()
                .zip(0..)
                .map(|(&var, index)| (var, [2 * index, 2 * index + 1].map(symbol))),
        )
    }

    /// The sums and products so far, and how many more fit. At 0 the record is lost.
    pub fn load(&self) -> (usize, usize) {
        let length = self.nodes().len();
        (length, self.0.capacity - length)
    }

    fn nodes(&self) -> MutexGuard<'_, Vec<[Id; 2]>> {
        self.0.nodes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn record(&self, node: [Id; 2]) -> Id {
        let mut nodes = self.nodes();
        if nodes.len() == self.0.capacity {
            return ONE;
        }
        nodes.push(node);
        (2 * self.0.vars.len() + nodes.len() - 1) as Id
    }

    /// The circuit of a `result`, unless the record is lost. Runs of products become one AND, and runs of sums
    /// a balanced tree.
    pub fn circuit(&self, result: &Models<Trace>) -> Option<Dnnf> {
        let mut circuit = Dnnf::none(self.0.vars.clone());
        let Some(Trace { id: root, .. }) = result.0 else { return Some(circuit) };
        let (nodes, first) = (self.nodes(), 2 * circuit.vars.len());
        (nodes.len() < self.0.capacity).then_some(())?;
        let index = |id: Id| (id as usize).checked_sub(first).filter(|_| id != ONE);
        let open = |at: usize| (nodes[at][0] & OR != 0, [nodes[at][0] & !OR, nodes[at][1]]);
        // 1 for a node whose only parent is of its own kind, and more for one that stays.
        let mut uses = vec![0u8; nodes.len()];
        index(root).into_iter().for_each(|at| uses[at] = 2);
        for at in (0..nodes.len()).rev() {
            let (is_or, children) = open(at);
            for child in
                children.into_iter().filter_map(index).take(if uses[at] > 0 { 2 } else { 0 })
            {
                uses[child] =
                    uses[child].saturating_add(if open(child).0 == is_or { 1 } else { 2 });
            }
        }
        let (mut ids, mut pending, mut children) = (vec![0; nodes.len()], Vec::new(), Vec::new());
        let renamed = |id: Id, ids: &[Id], circuit: &mut Dnnf| match index(id) {
            Some(at) => ids[at],
            None if id == ONE => circuit.and([]),
            None => id,
        };
        for at in (0..nodes.len()).filter(|&at| uses[at] > 1) {
            pending.extend(open(at).1);
            while let Some(id) = pending.pop() {
                match index(id).filter(|&child| uses[child] == 1) {
                    Some(child) => pending.extend(open(child).1),
                    None => children.push(renamed(id, &ids, &mut circuit)),
                }
            }
            if open(at).0 {
                circuit.sum(&mut children);
            } else {
                circuit.and(children.iter().copied());
            }
            ids[at] = circuit.last();
            children.clear();
        }
        if index(root).is_none() {
            circuit.and((root != ONE).then_some(root));
        }
        Some(circuit)
    }
}

impl Algebra for Trace {
    const ONE: Self = Self { id: ONE, recorder: None };
    const IS_EXACT: bool = false;
    const IS_SERIAL: bool = true;

    fn leaf(_: &Count) -> Self {
        Self::ONE
    }

    fn identity(&self) -> Option<Count> {
        Some(u64::from(self.id).into())
    }

    fn power_of_two(_: usize) -> Self {
        Self::ONE
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        if self.recorder.is_none() {
            self.recorder.clone_from(&other.recorder);
        }
        self.id = self.recorder.as_ref().map_or(ONE, |one| one.record([self.id | OR, other.id]));
    }

    #[inline]
    fn multiply(&mut self, other: &Self) {
        match &self.recorder {
            _ if other.id == ONE => {}
            Some(recorder) if self.id != ONE => self.id = recorder.record([self.id, other.id]),
            _ => self.clone_from(other),
        }
    }
}

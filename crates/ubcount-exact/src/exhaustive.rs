//! Exhaustive simulation: simulate every allowed assignment to a circuit's inputs, and count the distinct
//! projections.
//!
//! Every model is the circuit's value on its own inputs, and the simulator rejects exactly the
//! assignments that extend to no model. So the count is right for any list of assignments that
//! misses no model. A decision diagram of the cheaper constraints, in [`layers`], gives such a list, and its
//! [`batches`] hold each of its paths once.

mod batches;
mod layers;
mod seen;
mod weighing;
mod worker;

use std::sync::Mutex;

use rayon::prelude::*;
use ubcount_circuit::{Circuit, Simulator};
use ubcount_formula::{Budget, Formula, Leaves, Var};
use ubcount_numbers::{Algebra, Count, Models};

use self::batches::Batches;
use self::layers::{Layers, MAX_FREE_INPUTS};
use self::seen::Seen;
use self::worker::Worker;
use crate::ExactMethod;
use crate::key_set::KeySet;
use crate::tuning::MEMORY_LIMIT;
use crate::tuning::exhaustive::{COMPILING_RUNS, ROUND_WORK};

/// A resumable exact count for circuits with few allowed input assignments.
///
/// ```
/// use ubcount_circuit::{Circuit, Definitions};
/// use ubcount_exact::Sweep;
/// use ubcount_formula::{Budget, Formula, Var};
/// use ubcount_numbers::Count;
///
/// let mut formula = Formula::new(3);
/// formula.add_clause([0, 1].map(|index| Var::from_index(index).positive()));
/// let budget = &mut Budget::unlimited();
/// let circuit = Circuit::new(&formula, &Definitions::find(&formula, budget));
/// let mut sweep = Sweep::new(&formula, &circuit, budget).unwrap();
/// assert_eq!(sweep.advance(budget), Some(Count::from(6)));
/// ```
#[derive(Debug)]
pub struct Sweep<N = Count> {
    batches: Batches,
    simulator: Simulator,
    /// Workers that no thread is using.
    idle: Mutex<Vec<Worker>>,
    /// The projected variables that tell projections apart. Unused if the inputs do.
    key: Vec<Var>,
    seen: Seen,
    found: u64,
    /// For each variable of the key, its weights. Empty if none has any.
    weights: Vec<Option<[N; 2]>>,
    /// The multiplier, times the count of the projected inputs that nothing depends on.
    factor: N,
    /// Whether the key determines the projection in every model. Behind a guessed gate that is known
    /// only of the inputs that have been swept.
    is_key_certain: bool,
    memory_limit: usize,
    abandoned: bool,
    /// The work recorded for weighing the keys.
    paid: u64,
}

impl Sweep {
    /// Plans the sweep of `formula`, whose circuit is `circuit`. Returns `None` if too many
    /// assignments are allowed for it to finish, as far as can be told within the budget.
    pub fn new(formula: &Formula, circuit: &Circuit, budget: &mut Budget) -> Option<Self> {
        Self::plan(formula, &Leaves::of(formula), circuit, budget)
    }

    /// What the projections seen so far add to the count.
    pub fn lower_bound(&self) -> Count {
        self.so_far().count()
    }

    /// Goes on, across the threads of the current rayon pool, until the count is known or the
    /// budget ends. The result and the work spent do not depend on the number of threads.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        self.run(budget).map(Models::count)
    }
}

impl<N: Algebra> ExactMethod<N> for Sweep<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !self.is_finished() {
            if self.seen.bytes() > self.memory_limit {
                tracing::debug!(projections = self.found, "the sweep is out of memory");
                self.abandon();
            }
            if self.abandoned || budget.is_exhausted() {
                return None;
            }
            self.run_round(budget);
        }
        // Weighing cannot pause, so it starts only once it has been paid for.
        let payment = self.unpaid_weighing().min(budget.remaining());
        budget.spend(payment);
        self.paid += payment;
        (self.unpaid_weighing() == 0).then(|| self.so_far())
    }

    fn proven(&self) -> (Count, Option<Count>) {
        // Adding up weights takes a pass over all keys, so it waits for the end.
        (if self.weights.is_empty() { self.so_far().lower_bound() } else { Count::ZERO }, None)
    }

    fn has_given_up(&self) -> bool {
        self.abandoned
    }

    fn work_left(&self) -> Option<f64> {
        Some(self.estimated_work() as f64)
    }
}

impl<N: Algebra> Sweep<N> {
    /// Like [`new`](Sweep::new), in any algebra.
    pub fn plan(
        formula: &Formula,
        leaves: &Leaves<N>,
        circuit: &Circuit,
        budget: &mut Budget,
    ) -> Option<Self> {
        let projected = formula.projection().to_mask(formula.var_count());
        let has_leaves = |var: &Var| leaves.get(*var, None).is_some();
        let mut key = key_gates(circuit, &projected, has_leaves);
        let observed_inputs = circuit.cone(&key);
        let constrained = |circuit: &Circuit| -> Vec<Var> {
            let roots = circuit.residual().occurrences().chain(circuit.doubt());
            circuit.cone(&roots.collect::<Vec<_>>())
        };
        let mut inputs = constrained(circuit);
        budget.spend(formula.var_count() as u64);
        let free = observed_inputs.iter().filter(|var| inputs.binary_search(var).is_err());
        if free.count() > MAX_FREE_INPUTS {
            return None;
        }

        let is_projected = |var: &Var| projected.get(var.index()) == Some(&true);
        let is_auxiliary = |var| !is_projected(var) && observed_inputs.binary_search(var).is_err();
        let has_auxiliaries = !circuit.has_guesses() && inputs.iter().any(is_auxiliary);
        let witnessed = has_auxiliaries.then(|| circuit.with_witnesses(formula));
        if let Some(witnessed) = &witnessed {
            budget.spend(formula.size() as u64);
            inputs = constrained(witnessed);
        }
        let circuit = witnessed.as_ref().unwrap_or(circuit);
        inputs.extend(observed_inputs);
        inputs.sort_unstable();
        inputs.dedup();

        let diagram = Layers::new(circuit, &key, inputs.len(), budget)?;
        if diagram.paths() > 1 << MAX_FREE_INPUTS {
            return None;
        }
        let mut simulator = Simulator::incremental(circuit, &key, diagram.order());
        // After one run, what a worker does with a chunk does not depend on its earlier chunks.
        simulator.run(budget);
        budget.spend(COMPILING_RUNS * simulator.work());

        key.extend(inputs.iter().copied().filter(is_projected));
        let is_weighted = key.iter().any(has_leaves);
        let seen = if is_weighted {
            Seen::Table(KeySet::new(key.len()))
        } else if inputs.iter().all(is_projected) {
            Seen::Nothing
        } else {
            Seen::for_keys(key.len(), diagram.paths())
        };
        let unused = circuit.inputs().iter().filter(|var| inputs.binary_search(var).is_err());
        let free = leaves.cube([], unused.copied().filter(is_projected));
        Some(Self {
            factor: N::product([N::leaf(formula.multiplier()), free]),
            weights: key.iter().filter(|_| is_weighted).map(|&var| leaves.pair(var)).collect(),
            batches: Batches::new(diagram, &simulator, worker::block_work(&seen)),
            simulator,
            idle: Mutex::default(),
            key,
            seen,
            found: 0,
            is_key_certain: !circuit.has_guesses(),
            memory_limit: MEMORY_LIMIT,
            abandoned: false,
            paid: 0,
        })
    }

    /// Gives up once the distinct projections take more than `bytes`; 1 GiB by default.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// About the most work that is left; `u64::MAX` once the sweep is abandoned.
    pub fn estimated_work(&self) -> u64 {
        if self.abandoned {
            u64::MAX
        } else {
            self.batches.remaining_work().saturating_add(self.unpaid_weighing())
        }
    }

    /// Whether the sweep will never finish: it ran out of memory, or met an input on which the
    /// circuit leaves a variable open.
    pub fn is_abandoned(&self) -> bool {
        self.abandoned
    }

    fn so_far(&self) -> Models<N> {
        let mut models = match &self.seen {
            _ if self.weights.is_empty() => Models::number(self.found),
            Seen::Table(table) if self.is_finished() => {
                weighing::total(table.keys(), &self.weights)
            }
            _ => Models::NONE,
        };
        models.scale(&self.factor);
        models
    }

    /// Each key takes a product for each weight beyond the start that it shares with another.
    fn unpaid_weighing(&self) -> u64 {
        let own = (self.weights.iter().flatten().count() as u64)
            .saturating_sub(self.found.max(1).ilog2().into());
        self.found.saturating_mul(own).saturating_sub(self.paid)
    }

    fn abandon(&mut self) {
        (self.abandoned, self.seen) = (true, Seen::Nothing);
        self.idle = Mutex::default();
    }

    fn is_finished(&self) -> bool {
        let has_every_key = 1u64.checked_shl(self.key.len() as u32) == Some(self.found);
        !self.abandoned && (has_every_key && self.is_key_certain || self.batches.is_empty())
    }

    fn run_round(&mut self, budget: &mut Budget) {
        let chunks = self.batches.take(budget.remaining().min(ROUND_WORK));
        let idle = || self.idle.lock().expect("no worker panicked");
        let (found, work, is_doubtful) = (chunks.par_iter().with_max_len(1))
            .map(|chunk| {
                let worker = idle().pop();
                let mut worker = worker.unwrap_or_else(|| Worker::new(self.simulator.clone()));
                let result = worker.run(&self.batches, chunk, &self.key, &self.seen);
                idle().push(worker);
                result
            })
            .reduce(|| (0, 0, false), |a, b| (a.0 + b.0, a.1 + b.1, a.2 || b.2));
        budget.spend(work);
        if is_doubtful {
            return self.abandon();
        }
        self.found += found;
        if let Seen::Table(table) = &mut self.seen {
            let mut workers = idle();
            table.insert(&mut workers.iter_mut().map(|w| &mut w.pending).collect::<Vec<_>>());
            self.found = table.len();
        }
    }
}

/// The projected gate outputs that have weights, or that projected variables do not determine
/// through the circuit.
fn key_gates(
    circuit: &Circuit,
    projected: &[bool],
    is_weighted: impl Fn(&Var) -> bool,
) -> Vec<Var> {
    let mut determined = projected.to_vec();
    determined.resize(circuit.residual().var_count(), false);
    let mut key = Vec::new();
    for gate in circuit.gates() {
        let follows = gate.inputs().iter().all(|input| determined[input.index()]);
        if follows && !is_weighted(&gate.output()) {
            determined[gate.output().index()] = true;
        } else if projected.get(gate.output().index()) == Some(&true) {
            key.push(gate.output());
        }
    }
    key
}

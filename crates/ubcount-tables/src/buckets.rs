//! The elimination itself, one bucket at a time and one slice after another.
//!
//! A table has its variables in the order in which they go, so none is ever rearranged.

use std::sync::Arc;

use ubcount_formula::{Assignment, Budget, Leaves};
use ubcount_graph::Bucket;
use ubcount_numbers::{Models, Real};

use crate::entry::{Entry, Failure, Scale, Table};
use crate::kernel::{Reduction, Shape};
use crate::network::{Factor, Network};
use crate::plan::{Plan, Purpose};
use crate::tuning::{
    JOIN_STEP_WORK, JOIN_STEPS_PER_ENTRY, LEAST_JOINED, MOST_JOIN_STEPS, SPARSE_SHARE, SPREAD,
};

/// Buckets at work, whatever their entries are and whatever they keep.
pub(crate) trait Pass<N>: Send + Sync {
    /// Goes on until the budget ends, or all slices are finished, which it returns.
    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Failure>;

    /// The sum of the finished slices, without the multiplier.
    fn so_far(&self) -> Models<N>;

    /// See [`Posterior::marginals`](crate::Posterior::marginals).
    fn marginals(&self) -> &[[Real; 2]] {
        &[]
    }

    /// See [`Posterior::draw`](crate::Posterior::draw).
    fn draw(&self, _pick: &mut dyn FnMut([Real; 2]) -> bool) -> Option<Assignment> {
        None
    }
}

pub(crate) struct Buckets<E: Entry> {
    pub(crate) network: Arc<Network>,
    pub(crate) plan: Arc<Plan>,
    pub(crate) sizes: Vec<usize>,
    leaves: Leaves<E::Value>,
    keeps_messages: bool,
    /// One for each bucket of this slice that is done. Those that are dropped have no entries.
    pub(crate) messages: Vec<Table<E>>,
    /// By variable: its value in this slice, if it is in no bucket.
    pub(crate) slice: Vec<usize>,
    pub(crate) is_over: bool,
    pub(crate) total: Models<E::Value>,
    /// Large tables that are done with. Fresh memory costs more than the pass that fills it.
    spare: Vec<Vec<E>>,
    work: f64,
}

impl<E: Entry> Buckets<E> {
    pub(crate) fn new(
        network: Arc<Network>,
        plan: Arc<Plan>,
        leaves: &Leaves<E::Value>,
        purpose: Purpose,
    ) -> Self {
        let sizes = network.sizes();
        Self {
            leaves: leaves.clone(),
            keeps_messages: purpose != Purpose::Count,
            messages: Vec::new(),
            slice: vec![0; sizes.len()],
            is_over: sizes.contains(&0),
            total: Models::NONE,
            spare: Vec::new(),
            work: 0.0,
            network,
            plan,
            sizes,
        }
    }

    /// Runs the next bucket. After the last of a slice it returns the slice's count.
    pub(crate) fn step(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<Models<E::Value>>, Failure> {
        let plan = Arc::clone(&self.plan);
        let time = self.messages.len();
        let bucket @ Bucket { scope, children, .. } = &plan.buckets[time];
        let mut factors = self.factors(bucket)?;
        let Some((&var, rest)) = scope.split_first() else {
            let mut product = Models::ONE;
            for table in factors.iter().chain(children.iter().map(|&child| &self.messages[child])) {
                product.multiply(&table.get(0).unwrap_or(&E::ZERO).value(table.scale));
            }
            budget.spend(plan.steps[time] as u64);
            self.total.add(&product);
            return Ok(Some(product));
        };
        let (reduction, terms) = match self.network.variables[var as usize].is_existential {
            true => (Reduction::Or, 1),
            false => (Reduction::Sum, self.sizes[var as usize]),
        };
        let scale = self.scale(children, &factors, terms)?;
        let limits = self.prepare(time, children, &mut factors)?;
        let length =
            if limits.is_none() { Shape { scope, sizes: &self.sizes }.length(rest) } else { 0 };
        let mut message = Table::dense(rest.to_vec(), self.memory(length));
        let tables = Vec::from_iter(children.iter().map(|&at| &self.messages[at]).chain(&factors));
        let (shape, before) = (Shape { scope, sizes: &self.sizes }, budget.spent());
        if let Some(limits) = limits {
            let (joined, steps) = shape.join(&tables, reduction, limits);
            budget.spend(join_work(steps, &factors));
            message = joined.ok_or(Failure::Density)?;
        } else {
            shape.contract(&tables, reduction, &mut message.entries);
            budget.spend(plan.steps[time] as u64);
        }
        self.work += (budget.spent() - before) as f64;
        for &child in children {
            if !self.keeps_messages {
                self.messages[child].keys = None;
                let dropped = std::mem::take(&mut self.messages[child].entries);
                self.recycle(dropped);
            }
        }
        self.messages.push(Table { scale, ..message });
        Ok(None)
    }

    /// Chooses how the bucket at `time` multiplies some `messages` and `factors`, and stores those as that
    /// needs. For a join it returns the most steps and entries that this may take.
    pub(crate) fn prepare(
        &mut self,
        time: usize,
        messages: &[usize],
        factors: &mut [Table<E>],
    ) -> Result<Option<(u64, usize)>, Failure> {
        let (Plan { buckets, steps, trial, .. }, sizes) = (&*self.plan, &self.sizes);
        let shape = Shape { scope: &buckets[time].scope, sizes };
        let tables = || messages.iter().map(|&index| &self.messages[index]).chain(&*factors);
        let mut limits = None;
        if self.network.may_be_sparse && steps[time] > LEAST_JOINED {
            // It takes the zeros of different tables to be independent.
            let densities = tables().map(|table| table.density(sizes));
            let density: f64 = densities.filter(|&own| own < SPARSE_SHARE).product();
            let join_steps = shape.length(shape.scope) as f64 * density * JOIN_STEPS_PER_ENTRY;
            limits = (join_steps * JOIN_STEP_WORK < steps[time]).then_some((u64::MAX, usize::MAX));
            if let Some(trial) = trial {
                let scopes = tables().filter(|one| one.keys.is_some()).map(|one| &one.scope[..]);
                let dense =
                    scopes.chain([&shape.scope[1..]]).map(|scope| shape.length(scope) as f64);
                let live = self.messages.iter().map(|one| one.entries.len() as f64).sum::<f64>();
                let room = trial.room - live;
                let most_steps = ((trial.work - self.work) / JOIN_STEP_WORK).min(MOST_JOIN_STEPS);
                let must_join =
                    limits.is_some() || dense.sum::<f64>() > trial.longest_dense.min(room);
                if most_steps < if must_join { join_steps } else { 0.0 } {
                    return Err(Failure::Density);
                }
                limits = must_join.then_some((most_steps as u64, room as usize));
            }
        }
        let store = if limits.is_some() { Table::thin } else { Table::fill };
        messages.iter().for_each(|&index| store(&mut self.messages[index], sizes));
        factors.iter_mut().for_each(|table| store(table, sizes));
        Ok(limits)
    }

    pub(crate) fn next_slice(&mut self) {
        self.messages.clear();
        self.is_over = self.plan.sliced.iter().all(|&var| {
            let value = &mut self.slice[var as usize];
            *value = (*value + 1) % self.sizes[var as usize];
            *value == 0
        });
    }

    /// What this slice leaves of the factors of `bucket`, but for those that are 1 throughout.
    pub(crate) fn factors(&self, bucket: &Bucket) -> Result<Vec<Table<E>>, Failure> {
        let factors = bucket.factors.iter().map(|&index| &self.network.factors[index]);
        let table =
            |one| self.network.table(one, (free_scope(bucket, one), &self.slice), &self.leaves);
        factors.filter_map(table).collect()
    }

    /// The scale of a sum of so many `terms`, each a product of some `messages` and `factors`. If that is
    /// out of range, the scales of the messages are tightened first.
    pub(crate) fn scale(
        &mut self,
        messages: &[usize],
        factors: &[Table<E>],
        terms: usize,
    ) -> Result<Scale, Failure> {
        let scale = |all: &[Table<E>]| {
            let tables = messages.iter().map(|&index| &all[index]).chain(factors);
            Scale::of_sum(terms, tables.map(|table| table.scale)).checked()
        };
        scale(&self.messages).or_else(|_| {
            for &index in messages {
                let Table { entries, scale, .. } = &mut self.messages[index];
                E::tighten(entries, scale);
            }
            scale(&self.messages)
        })
    }

    /// So many entries, with any contents.
    pub(crate) fn memory(&mut self, length: usize) -> Vec<E> {
        let room = length..=if self.keeps_messages { length + length / 4 } else { 2 * length };
        let fitting = self.spare.iter().position(|spare| room.contains(&spare.capacity()));
        let Some(mut entries) = fitting.map(|index| self.spare.remove(index)) else {
            return vec![E::ZERO; length];
        };
        entries.resize(length, E::ZERO);
        entries
    }

    pub(crate) fn recycle(&mut self, entries: Vec<E>) {
        if entries.capacity() > SPREAD && self.plan.trial.is_none() {
            self.spare.insert(0, entries);
            let mut total = 0;
            self.spare.retain(|spare| {
                total += spare.capacity();
                total <= self.plan.peak as usize
            });
        }
    }
}

/// The variables of `factor` that `bucket` has.
pub(crate) fn free_scope(bucket: &Bucket, factor: &Factor) -> Vec<u32> {
    bucket.scope.iter().copied().filter(|&var| factor.depends_on(var)).collect()
}

/// That of a join of so many `steps`, and of making its `factors`.
pub(crate) fn join_work<E>(steps: u64, factors: &[Table<E>]) -> u64 {
    let cells: usize = factors.iter().map(|table| table.entries.len()).sum();
    (LEAST_JOINED / 4.0 + JOIN_STEP_WORK * steps as f64) as u64 + cells as u64
}

impl<E: Entry> Pass<E::Value> for Buckets<E> {
    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Failure> {
        while !self.is_over && !budget.is_exhausted() {
            if self.step(budget)?.is_some() {
                self.next_slice();
            }
        }
        Ok(self.is_over)
    }

    fn so_far(&self) -> Models<E::Value> {
        self.total.clone()
    }
}

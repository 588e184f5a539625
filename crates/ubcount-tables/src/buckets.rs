//! The elimination itself, one variable at a time and one slice after another.
//!
//! Invariant: the count of the current slice is `product` times what the remaining variables make of
//! their buckets. A constraint or table waits in the bucket of the first of its variables to go. A table
//! has them in the order in which they go, so none is ever rearranged.

use ubcount_formula::{Budget, Leaves, Var};
use ubcount_graph::{Bucket, offsets, zip_with_part};
use ubcount_numbers::Models;

use crate::entry::{Entry, Scale};
use crate::kernel::{Reduction, Table, block_of, contract};
use crate::network::{Constraint, Network};
use crate::order::Order;
use crate::tuning::{BLOCK_BITS, SPREAD_BITS};

/// The entries of a product lie too far apart for doubles.
pub(crate) struct OutOfRange;

pub(crate) struct Buckets<E: Entry> {
    leaves: Leaves<E::Value>,
    /// Those of the buckets that are done, until they are taken.
    messages: Vec<Option<Table<E>>>,
    /// The values of the sliced variables as bits.
    slice: u64,
    product: Models<E::Value>,
    total: Models<E::Value>,
    /// Large tables that are done with. Fresh memory costs more than the pass that fills it.
    spare: Vec<Vec<E>>,
    pub(crate) work: f64,
}

impl<E: Entry> Buckets<E> {
    pub(crate) fn new(leaves: &Leaves<E::Value>) -> Self {
        Self {
            leaves: leaves.clone(),
            messages: Vec::new(),
            slice: 0,
            product: Models::ONE,
            total: Models::NONE,
            spare: Vec::new(),
            work: 0.0,
        }
    }

    /// The slices that are finished, without the multiplier.
    pub(crate) fn so_far(&self) -> Models<E::Value> {
        self.total.clone()
    }

    /// Goes on until the budget ends, or all slices are finished, which it returns.
    pub(crate) fn advance(
        &mut self,
        network: &Network,
        order: &Order,
        budget: &mut Budget,
    ) -> Result<bool, OutOfRange> {
        while self.slice >> order.sliced.len() == 0 {
            if budget.is_exhausted() {
                return Ok(false);
            }
            let work = order.steps[self.messages.len()];
            match &order.buckets[self.messages.len()] {
                last if last.scope.is_empty() => self.finish_slice(last, network, order),
                bucket => self.eliminate(bucket, network, order)?,
            }
            self.work += work;
            budget.spend(work as u64);
        }
        Ok(true)
    }

    fn finish_slice(&mut self, last: &Bucket, network: &Network, order: &Order) {
        let mut product = std::mem::replace(&mut self.product, Models::ONE);
        for &index in &last.factors {
            product.multiply(
                &self.table_of(&network.constraints[index], order).entries[0]
                    .value(Scale::default()),
            );
        }
        let value = |(bit, &var)| Var::from_index(var as usize).lit(self.slice >> bit & 1 == 1);
        product.scale(&self.leaves.cube(order.sliced.iter().enumerate().map(value), []));
        self.total.add(&product);
        (self.slice, self.messages) = (self.slice + 1, Vec::new());
    }

    /// What the current slice leaves of `constraint`.
    fn table_of(&self, constraint: &Constraint, order: &Order) -> Table<E> {
        let all = Vec::from_iter(constraint.scope.iter().map(|var| var.index() as u32));
        let value = |var| Some(self.slice >> order.sliced.iter().position(|&own| own == var)? & 1);
        let start = all.iter().rev().fold(0, |row, &var| 2 * row + value(var).unwrap_or(0));
        let scope = Vec::from_iter(all.iter().copied().filter(|&var| value(var).is_none()));
        let rows = offsets([&scope, &all], |_| 2);
        let entry =
            |row| if constraint.allowed >> start >> row & 1 == 1 { E::ONE } else { E::ZERO };
        Table { scope, entries: rows.into_iter().map(entry).collect(), scale: Scale::default() }
    }

    fn eliminate(
        &mut self,
        bucket: &Bucket,
        network: &Network,
        order: &Order,
    ) -> Result<(), OutOfRange> {
        let Bucket { scope, factors, children } = bucket;
        let var = Var::from_index(scope[0] as usize);
        let mut tables = Vec::from_iter(children.iter().filter_map(|&at| self.messages[at].take()));
        tables.extend(factors.iter().map(|&at| self.table_of(&network.constraints[at], order)));
        let (reduction, (weights, scale)) = match network.is_hidden[var.index()] {
            true => (Reduction::Or, ([E::ONE; 2], Scale::default())),
            false => (Reduction::Sum, E::weights(self.leaves.pair(var))),
        };
        tables.sort_by_key(|table| std::cmp::Reverse(table.scope.len()));
        let scale_of =
            |tables: &[Table<E>]| tables.iter().fold(scale, |all, table| all.times(table.scale));
        if scale_of(&tables).span > Scale::MOST_SPAN {
            tables.iter_mut().for_each(|table| E::tighten(&mut table.entries, &mut table.scale));
        }
        let scale =
            Some(scale_of(&tables)).filter(|all| all.span <= Scale::MOST_SPAN).ok_or(OutOfRange)?;

        let own = Table { scope: vec![scope[0]], entries: weights.into(), scale: Scale::default() };
        let tables = spread(tables, own, scope);
        let length = 1 << (scope.len() - 1);
        let fitting = self.spare.iter().position(|spare| spare.len() == length);
        let mut entries =
            fitting.map_or_else(|| vec![E::ZERO; length], |at| self.spare.swap_remove(at));
        contract(&tables, reduction, scope, &mut entries);
        let scope = scope[1..].to_vec();
        if scope.len() > BLOCK_BITS + SPREAD_BITS {
            self.spare.extend(tables.into_iter().next().map(|largest| largest.entries));
            self.spare.retain(|spare| 4 * spare.len() >= length && spare.len() <= 2 * length);
            self.spare.drain(..self.spare.len().saturating_sub(3));
        }
        if scope.is_empty() {
            self.product.multiply(&entries[0].value(scale));
        }
        self.messages.push(Some(Table { scope, entries, scale }));
        Ok(())
    }
}

/// Multiplies `own` and the smallest of `tables`, which are sorted by size, into one that is read in
/// place for a product over `scope`. At least two tables are left.
fn spread<E: Entry>(mut tables: Vec<Table<E>>, own: Table<E>, scope: &[u32]) -> Vec<Table<E>> {
    let mut joint = block_of(scope).to_vec();
    let most = (joint.len() + SPREAD_BITS).min(scope.len().saturating_sub(2));
    let mut small = vec![own];
    while let Some(table) = tables.pop_if(|table| {
        joint.len() + table.scope.iter().filter(|var| !joint.contains(var)).count() <= most
    }) {
        table.scope.iter().for_each(|var| joint.extend((!joint.contains(var)).then_some(*var)));
        small.push(table);
    }
    let one = || Table { scope: Vec::new(), entries: vec![E::ONE], scale: Scale::default() };
    if joint.len() > most {
        tables.append(&mut small);
    } else {
        let mut entries = vec![E::ONE; 1 << joint.len()];
        for Table { scope, entries: own, .. } in &small {
            zip_with_part(
                &mut entries,
                [&joint, scope],
                |_| 2,
                |all, at| *all = all.times(&own[at]),
            );
        }
        tables.push(Table { scope: joint, entries, scale: Scale::default() });
    }
    tables.resize_with(tables.len().max(2), one);
    tables
}

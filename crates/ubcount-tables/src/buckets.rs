//! The elimination itself, one variable at a time and one slice after another.
//!
//! Invariant: the count of the current slice is `product` times what the remaining variables make of
//! their buckets. A constraint or table waits in the bucket of the first of its variables to go. A table
//! has them in the order in which they go, so none is ever rearranged.

use ubcount_formula::{Budget, Leaves, Var};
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
    /// By variable: its place in the order. The sliced ones come after the others.
    times: Vec<usize>,
    /// By place, and last those with no variable to eliminate.
    constraints: Vec<Vec<usize>>,
    waiting: Vec<Vec<Table<E>>>,
    /// The values of the sliced variables as bits, and the next place.
    slice: u64,
    next: usize,
    product: Models<E::Value>,
    total: Models<E::Value>,
    /// Large tables that are done with. Fresh memory costs more than the pass that fills it.
    spare: Vec<Vec<E>>,
    pub(crate) work: f64,
}

impl<E: Entry> Buckets<E> {
    pub(crate) fn new(network: &Network, leaves: &Leaves<E::Value>, order: &Order) -> Self {
        let (mut times, end) = (vec![0; network.is_hidden.len()], order.vars.len());
        order
            .vars
            .iter()
            .chain(&order.sliced)
            .enumerate()
            .for_each(|(time, var)| times[var.index()] = time);
        let mut constraints = vec![Vec::new(); end + 1];
        for (index, constraint) in network.constraints.iter().enumerate() {
            let first = constraint.scope.iter().map(|var| times[var.index()]).fold(end, usize::min);
            constraints[first].push(index);
        }
        Self {
            leaves: leaves.clone(),
            times,
            constraints,
            waiting: (0..end).map(|_| Vec::new()).collect(),
            slice: 0,
            next: 0,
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
            let work = order.steps[self.next];
            match order.vars.get(self.next) {
                Some(&var) => self.eliminate(var, network)?,
                None => self.finish_slice(network, order),
            }
            self.work += work;
            budget.spend(work as u64);
        }
        Ok(true)
    }

    fn finish_slice(&mut self, network: &Network, order: &Order) {
        let mut product = std::mem::replace(&mut self.product, Models::ONE);
        for &index in &self.constraints[self.next] {
            product.multiply(
                &self.table_of(&network.constraints[index]).entries[0].value(Scale::default()),
            );
        }
        let value = |(bit, var): (usize, &Var)| var.lit(self.slice >> bit & 1 == 1);
        product.scale(&self.leaves.cube(order.sliced.iter().enumerate().map(value), []));
        self.total.add(&product);
        (self.slice, self.next) = (self.slice + 1, 0);
    }

    /// What the current slice leaves of `constraint`.
    fn table_of(&self, constraint: &Constraint) -> Table<E> {
        let (mut scope, mut rows) = (Vec::new(), vec![0]);
        for (bit, &var) in constraint.scope.iter().enumerate() {
            let first = match self.times[var.index()].checked_sub(self.waiting.len()) {
                Some(place) if self.slice >> place & 1 == 1 => 0,
                Some(_) => continue,
                None => {
                    scope.push(var);
                    rows.extend_from_within(..);
                    rows.len() / 2
                }
            };
            rows[first..].iter_mut().for_each(|row| *row |= 1 << bit);
        }
        let entry = |row: u32| if constraint.allowed >> row & 1 == 1 { E::ONE } else { E::ZERO };
        Table { scope, entries: rows.into_iter().map(entry).collect(), scale: Scale::default() }
    }

    fn eliminate(&mut self, var: Var, network: &Network) -> Result<(), OutOfRange> {
        let mut tables = std::mem::take(&mut self.waiting[self.next]);
        tables.extend(
            self.constraints[self.next].iter().map(|&at| self.table_of(&network.constraints[at])),
        );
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

        let mut scope: Vec<Var> = tables.iter().flat_map(|table| &table.scope).copied().collect();
        scope.push(var);
        scope.sort_unstable_by_key(|other| self.times[other.index()]);
        scope.dedup();
        let own = Table { scope: vec![var], entries: weights.into(), scale: Scale::default() };
        let tables = spread(tables, own, &scope);
        let length = 1 << (scope.len() - 1);
        let fitting = self.spare.iter().position(|spare| spare.len() == length);
        let mut entries =
            fitting.map_or_else(|| vec![E::ZERO; length], |at| self.spare.swap_remove(at));
        contract(&tables, reduction, &scope, &mut entries);
        scope.remove(0);
        if scope.len() > BLOCK_BITS + SPREAD_BITS {
            self.spare.extend(tables.into_iter().next().map(|largest| largest.entries));
            self.spare.retain(|spare| 4 * spare.len() >= length && spare.len() <= 2 * length);
            self.spare.drain(..self.spare.len().saturating_sub(3));
        }
        match scope.first().map(|first| self.times[first.index()]) {
            Some(first) => self.waiting[first].push(Table { scope, entries, scale }),
            None => self.product.multiply(&entries[0].value(scale)),
        }
        self.next += 1;
        Ok(())
    }
}

/// Multiplies `own` and the smallest of `tables`, which are sorted by size, into one that is read in
/// place for a product over `scope`. At least two tables are left.
fn spread<E: Entry>(mut tables: Vec<Table<E>>, own: Table<E>, scope: &[Var]) -> Vec<Table<E>> {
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
        small.resize_with(small.len().max(2), one);
        let mut entries = vec![E::ZERO; 1 << joint.len()];
        contract(&small, Reduction::Keep, &joint, &mut entries);
        tables.push(Table { scope: joint, entries, scale: Scale::default() });
    }
    tables.resize_with(tables.len().max(2), one);
    tables
}

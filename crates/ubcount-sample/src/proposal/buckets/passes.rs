//! Fills the tables of a layout, and tightens the bound that they give (weighted mini-buckets: Liu and
//! Ihler, ICML 2011).
//!
//! The tables of a bucket have weights that sum to 1, and each sends a norm with its weight in place
//! of a sum. By Hölder's inequality the product of those is at least the sum of the product. That
//! holds for any weights, and after any factor is moved from one table of a bucket to another. The
//! bound is least where the tables agree on the odds of their place, so the passes aim at that. Only
//! `upward` bears on correctness, and in it only `fill` and `send`.

use std::ops::Range;

use ubcount_formula::Budget;
use ubcount_graph::zip_with_part;

use super::Nogood;
use super::layout::Layout;
use super::logs::{BIT, Log, NEVER, Norm};
use crate::tuning::proposal_buckets_passes::{ENTRIES_PER_WORK, LEAST_WEIGHT, LONGEST_STEP};

/// The messages that one table takes sum to no less than this, and the factors moved into it to no
/// more than half of it in size. So no model's entry comes near `NEVER`.
const LOWEST_SUM: Log = NEVER / 4;

#[derive(Default)]
pub(super) struct Table {
    /// After `upward`: each entry over its message.
    pub(super) entries: Vec<Log>,
    message: Vec<Log>,
    /// The least value of its message.
    floor: Log,
    weight: f32,
    /// How likely each entry of its message is to be read.
    context: Vec<f32>,
    /// Its places in the bucket's first table, and the factor over them that is moved here from there.
    shared: Vec<u32>,
    moved: Vec<Log>,
}

pub(super) struct Passes<'a> {
    layout: &'a Layout,
    nogoods: &'a [Nogood],
    /// By place: the logarithms of its chances.
    priors: &'a [[Log; 2]],
    pub(super) tables: Vec<Table>,
    work: usize,
}

impl<'a> Passes<'a> {
    pub(super) fn new(layout: &'a Layout, nogoods: &'a [Nogood], priors: &'a [[Log; 2]]) -> Self {
        let mut tables: Vec<Table> = layout.shapes.iter().map(|_| Table::default()).collect();
        for bucket in &layout.buckets {
            let first = &layout.shapes[bucket.start].scope;
            for at in bucket.clone() {
                let shape = &layout.shapes[at];
                tables[at].weight = 1.0 / bucket.len() as f32;
                if at > bucket.start {
                    tables[at].shared = shape.scope.clone();
                    tables[at].shared.retain(|place| first.contains(place));
                    tables[at].moved = vec![0; 1 << tables[at].shared.len()];
                }
                let floor = LOWEST_SUM / shape.children.len().max(1) as Log;
                shape.children.iter().for_each(|&child| tables[child].floor = floor);
            }
        }
        Self { layout, nogoods, priors, tables, work: 0 }
    }

    /// Returns the logarithm of the bound, or `None` on cancellation.
    pub(super) fn upward(&mut self, budget: &mut Budget) -> Option<i64> {
        let mut bound = 0;
        for bucket in &self.layout.buckets {
            bucket.clone().for_each(|at| self.fill(at));
            let prior = self.priors[self.layout.shapes[bucket.start].scope[0] as usize];
            for pair in self.tables[bucket.start].entries.as_chunks_mut::<2>().0 {
                *pair = [pair[0] + prior[0], pair[1] + prior[1]];
            }
            for at in bucket.clone().skip(1) {
                let moved = std::mem::take(&mut self.tables[at].moved);
                self.shift([bucket.start, at], &moved);
                self.tables[at].moved = moved;
            }
            self.reconcile(bucket.clone());
            bound += bucket.clone().map(|at| i64::from(self.send(at))).sum::<i64>();
            budget.spend((std::mem::take(&mut self.work) / ENTRIES_PER_WORK) as u64);
            (!budget.is_cancelled()).then_some(())?;
        }
        Some(bound)
    }

    /// Finds each table's context.
    pub(super) fn downward(&mut self, budget: &mut Budget) {
        for (at, shape) in self.layout.shapes.iter().enumerate().rev() {
            let mut beliefs = self.beliefs(at).0;
            for &child in &shape.children {
                let part = &self.layout.shapes[child].scope[1..];
                self.tables[child].context = self.summed(&mut beliefs, [&shape.scope, part]);
            }
        }
        budget.spend((std::mem::take(&mut self.work) / ENTRIES_PER_WORK) as u64);
    }

    /// Makes a table the product of its children's messages, without what its nogoods forbid.
    fn fill(&mut self, at: usize) {
        let shape = &self.layout.shapes[at];
        let mut entries = std::mem::take(&mut self.tables[at].entries);
        entries.clear();
        entries.resize(1 << shape.scope.len(), 0);
        for &child in &shape.children {
            let message = std::mem::take(&mut self.tables[child].message);
            let scopes = [&shape.scope, &self.layout.shapes[child].scope[1..]];
            zip_with_part(&mut entries, scopes, |_| 2, |entry, index| *entry += message[index]);
        }
        self.work += (entries.len() + 200) * (1 + shape.children.len());
        for &nogood in &shape.factors {
            let mut values = [0usize; 2];
            for lit in &self.nogoods[nogood] {
                let bit = shape.scope.iter().position(|&own| own as usize == lit.var().index());
                values[usize::from(lit.is_positive())] |= 1 << bit.expect("a place in the scope");
            }
            let free = (entries.len() - 1) & !(values[0] | values[1]);
            let first = Some(free).filter(|_| values[0] & values[1] == 0);
            let subsets = std::iter::successors(first, |set| Some(set.checked_sub(1)? & free));
            subsets.for_each(|subset| entries[values[1] | subset] = NEVER);
            self.work += 40 + (1 << free.count_ones());
        }
        self.tables[at].entries = entries;
    }

    /// Moves a factor over the shared places of the second table to it from the first.
    fn shift(&mut self, [from, to]: [usize; 2], factor: &[Log]) {
        let shared = std::mem::take(&mut self.tables[to].shared);
        for (at, sign) in [(from, -1), (to, 1)] {
            let (entries, scope) = (&mut self.tables[at].entries, &self.layout.shapes[at].scope);
            zip_with_part(
                entries,
                [scope, &shared],
                |_| 2,
                |entry, index| *entry += sign * factor[index],
            );
            self.work += entries.len() + 200;
        }
        self.tables[to].shared = shared;
    }

    /// Brings the tables of a bucket closer in their odds, and gives weight to the most decided.
    fn reconcile(&mut self, bucket: Range<usize>) {
        let (first, longest) = (bucket.start, -LOWEST_SUM / 2 / bucket.len() as Log);
        let mut entropies = vec![0.0; bucket.len()];
        for at in bucket.clone().skip(1) {
            let shared = self.tables[at].shared.clone();
            let [theirs, own] = [first, at].map(|table| {
                let (mut beliefs, entropy) = self.beliefs(table);
                entropies[table - first] = entropy;
                self.summed(&mut beliefs, [&self.layout.shapes[table].scope, &shared])
            });
            let (their_weight, table) = (self.tables[first].weight, &mut self.tables[at]);
            let rate = BIT as f32 / (1.0 / their_weight + 1.0 / table.weight);
            let mut step = vec![0; own.len()];
            for low in (0..own.len()).step_by(2) {
                // Odds that are hardly ever read count as even.
                let odds = |of: &[f32]| f64::from(of[low + 1] + 1e-9) / f64::from(of[low] + 1e-9);
                let bits =
                    ((odds(&theirs) / odds(&own)).log2() as f32).clamp(-LONGEST_STEP, LONGEST_STEP);
                // The likelier value keeps most of its entry, and with that the messages stay.
                let [falses, trues] = [low, low + 1].map(|index| own[index] + theirs[index] + 1e-9);
                let chance = trues / (falses + trues);
                for (index, part) in [(low, -chance), (low + 1, 1.0 - chance)] {
                    let moved = table.moved[index] + (rate * bits * part) as Log;
                    step[index] = moved.clamp(-longest, longest) - table.moved[index];
                    table.moved[index] += step[index];
                }
            }
            self.work += 8 * step.len();
            self.shift([first, at], &step);
        }
        let tables = &mut self.tables[bucket];
        let mean: f32 = tables.iter().zip(&entropies).map(|(table, h)| table.weight * h).sum();
        for (table, entropy) in tables.iter_mut().zip(entropies) {
            table.weight = (table.weight * (1.0 - (entropy - mean)).max(0.3)).max(LEAST_WEIGHT);
        }
        let total: f64 = tables.iter().map(|table| f64::from(table.weight)).sum();
        tables.iter_mut().for_each(|table| table.weight = (f64::from(table.weight) / total) as f32);
    }

    /// How likely each entry of a table is, and the entropy of its place given the others.
    fn beliefs(&mut self, at: usize) -> (Vec<f32>, f32) {
        let Table { entries, context, weight, .. } = &mut self.tables[at];
        let (norm, pairs) = (Norm::new(*weight), entries.as_chunks::<2>().0);
        if context.is_empty() {
            // Before the first way down, every context that the table allows is as likely.
            context.extend(pairs.iter().map(|pair| f32::from(pair[0].max(pair[1]) > LOWEST_SUM)));
            let total = context.iter().sum::<f32>().max(1.0);
            context.iter_mut().for_each(|chance| *chance /= total);
        }
        let (mut beliefs, mut entropy) = (Vec::with_capacity(entries.len()), 0.0);
        for (&pair, &chance) in pairs.iter().zip(context.iter()) {
            // Smaller numbers would leave the range in which arithmetic is fast.
            let chance = if chance < 1e-20 { 0.0 } else { chance };
            let (shares, own_entropy) = norm.shares(pair);
            beliefs.extend(shares.map(|share| share * chance));
            entropy += chance * own_entropy;
        }
        self.work += 2 * entries.len() + 100;
        (beliefs, entropy)
    }

    fn summed(&mut self, beliefs: &mut [f32], scopes: [&[u32]; 2]) -> Vec<f32> {
        let mut sums = vec![0.0; 1 << scopes[1].len()];
        zip_with_part(beliefs, scopes, |_| 2, |belief, index| sums[index] += *belief);
        self.work += 2 * beliefs.len() + 200;
        sums
    }

    /// Divides a table by its norm, which is its message but for the factor that this returns.
    fn send(&mut self, at: usize) -> Log {
        let Table { entries, message, floor, weight, .. } = &mut self.tables[at];
        let (norm, pairs) = (Norm::new(*weight), entries.as_chunks_mut::<2>().0);
        *message = pairs.iter().map(|&pair| norm.of(pair)).collect();
        let highest = message.iter().copied().max().unwrap_or(0);
        for (pair, value) in pairs.iter_mut().zip(message) {
            *value = (*value - highest).max(*floor);
            *pair = pair.map(|entry| entry - highest - *value);
        }
        self.work += 2 * entries.len() + 100;
        highest
    }
}

//! With hidden variables, the projections that the walk meets are collected. It branches wherever
//! that is best, and so can meet one many times. Below the node at which a projection is complete, it
//! looks for one model only, and for none if that projection is known.

use rustc_hash::FxHashSet;
use ubcount_dpll::parts::Walk;
use ubcount_formula::{Budget, Count, Formula};

use super::Tally;

/// The memory of a pattern besides its words, and the work of looking one up.
const PATTERN_BYTES: usize = 64;
const LOOKUP_WORK: u64 = 3;

pub(super) struct Patterns {
    /// For each projected variable in turn that has weights: its place, and those.
    weights: Vec<(usize, [Count; 2])>,
    seen: FxHashSet<Box<[u64]>>,
    total: Count,
    spare_bytes: Option<usize>,
    /// The depth of the node on the path at which the projection became complete.
    completed_at: Option<usize>,
    is_at_new_node: bool,
}

impl Patterns {
    pub(super) fn new(formula: &Formula, bytes: usize) -> Self {
        let (table, projection) = (formula.weight_table(), formula.projection());
        let weights = projection.iter().enumerate();
        let weights = weights.filter_map(|(at, var)| Some((at, table.get(var.index())?.clone()?)));
        Self {
            weights: weights.collect(),
            seen: FxHashSet::default(),
            total: Count::ZERO,
            spare_bytes: Some(bytes),
            completed_at: None,
            is_at_new_node: true,
        }
    }

    fn enter(&mut self, walk: &mut Walk, budget: &mut Budget) {
        self.completed_at.take_if(|&mut depth| depth >= walk.depth());
        if let Some(pattern) = walk.pattern().filter(|_| self.completed_at.is_none()) {
            budget.spend(LOOKUP_WORK);
            if self.seen.contains(pattern) {
                return;
            }
            self.completed_at = Some(walk.depth());
        }
        if walk.fork() {
            return;
        }
        match (walk.pattern(), self.completed_at) {
            (Some(pattern), Some(depth)) => {
                self.record(pattern, budget);
                walk.retreat(depth);
            }
            _ => walk.fork_on_pattern(),
        }
    }

    fn record(&mut self, pattern: &[u64], budget: &mut Budget) {
        let weight = |(at, pair): &(usize, [Count; 2])| {
            pair[(pattern[at / 32] >> (at % 32 * 2) & 1) as usize].clone()
        };
        self.total += &Count::product(self.weights.iter().map(weight));
        budget.spend(10 + 4 * self.weights.len() as u64);
        self.seen.insert(pattern.into());
        let bytes = PATTERN_BYTES + size_of_val(pattern);
        self.spare_bytes = self.spare_bytes.and_then(|spare| spare.checked_sub(bytes));
    }
}

impl Tally for Patterns {
    fn advance(&mut self, walk: &mut Walk, budget: &mut Budget) -> bool {
        while !budget.is_exhausted() && !self.is_out_of_memory() {
            if self.is_at_new_node {
                self.enter(walk, budget);
            }
            if walk.depth() == 0 {
                return true;
            }
            self.is_at_new_node = walk.step(budget);
        }
        false
    }

    fn so_far(&self) -> Count {
        self.total.clone()
    }

    fn is_out_of_memory(&self) -> bool {
        self.spare_bytes.is_none()
    }
}

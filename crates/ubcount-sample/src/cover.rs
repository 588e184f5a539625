//! An upper bound from overlapping blocks of the projection.
//!
//! Walk along the projected variables, and keep the assignments to the current block that unit
//! propagation does not refute. When they are too many the block ends, and the next starts with its
//! last variables as a *context*. An assignment to the next block then weighs as much as all the ways
//! to reach its context. That counts the sequences in which each block is possible, and every
//! projected model is one.

use std::collections::BTreeMap;

use ubcount_cdcl::Engine;
use ubcount_formula::{Budget, Formula, Lit, Var};
use ubcount_numbers::{Count, Real};

use crate::odds::{Odds, PROPOSAL_SLACK};
use crate::orders;
use crate::tuning::cover::{FIRST_SIZE, LAST_SIZE, LONGEST_BLOCK};

/// Passes over the projection with ever larger blocks, which can stop and go on.
pub struct Cover {
    engine: Engine,
    /// By literal: its chance in a plain draw.
    chances: Vec<Real>,
    /// The count if every assignment had a model, and the least bound of a pass.
    total: Real,
    least: Real,
    orders: Vec<Vec<Var>>,
    passes: usize,
    depth: usize,
    /// The assignments to the block that are still to be extended, the next one last, and the
    /// extensions of the others. Each has the chance of all that leads to it.
    parents: Vec<(Vec<Lit>, Real)>,
    children: Vec<(Vec<Lit>, Real)>,
}

impl Cover {
    /// The projection should be a small support.
    pub fn new(formula: &Formula) -> Self {
        let orders = orders::by_clauses(formula);
        let odds = Odds::new(formula, &orders[0]);
        let total = odds.total * Real::from(formula.multiplier());
        Self {
            engine: Engine::from_formula(formula),
            chances: odds.by_literal(formula, &orders[0]),
            total,
            least: total,
            orders,
            passes: 0,
            depth: 0,
            parents: vec![(Vec::new(), Real::ONE)],
            children: Vec::new(),
        }
    }

    /// It holds with certainty.
    pub fn upper_bound(&self) -> Count {
        (self.least * Real::new(1.0 + PROPOSAL_SLACK)).floor()
    }

    /// Whether the blocks have reached their largest size.
    pub fn is_finished(&self) -> bool {
        self.size() > LAST_SIZE
    }

    fn size(&self) -> usize {
        FIRST_SIZE << (self.passes / self.orders.len() * 2)
    }

    /// Works until the budget or the last pass ends.
    pub fn advance(&mut self, budget: &mut Budget) {
        while !budget.is_exhausted() && !self.is_finished() {
            budget.spend(8);
            match self.orders[self.passes % self.orders.len()].get(self.depth) {
                Some(&var) => self.step(var, budget),
                None => {
                    (self.passes, self.depth) = (self.passes + 1, 0);
                    self.parents = vec![(Vec::new(), Real::ONE)];
                }
            }
        }
    }

    fn step(&mut self, var: Var, budget: &mut Budget) {
        if let Some((block, chance)) = self.parents.pop() {
            for lit in [var.negative(), var.positive()] {
                let block = [&block[..], &[lit]].concat();
                budget.spend(4 + block.len() as u64 / 8);
                if self.engine.propagate(&block, budget).is_some() {
                    self.children.push((block, chance * self.chances[lit.code()]));
                }
            }
            return;
        }
        // The variables still to come can only lower this.
        self.least = self.least.min(self.total * self.children.iter().map(|child| child.1).sum());
        let length = |blocks: &[(Vec<Lit>, Real)]| blocks.first().map_or(0, |block| block.0.len());
        while self.children.len() > self.size() || length(&self.children) > LONGEST_BLOCK {
            let (dropped, mut contexts) = (length(&self.children).div_ceil(3), BTreeMap::new());
            for (block, chance) in self.children.drain(..) {
                budget.spend(10 + block.len() as u64 / 4);
                *contexts.entry(block[dropped..].to_vec()).or_insert(Real::ZERO) += chance;
            }
            self.children.extend(contexts);
        }
        self.parents.extend(self.children.drain(..).rev());
        self.depth += 1;
    }
}

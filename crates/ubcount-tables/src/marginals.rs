//! All marginals by one pass back through the buckets (Lauritzen and Spiegelhalter, 1988; Jensen's Hugin).
//!
//! The *belief* of a bucket is the weight of all models, for each assignment to its scope. It is the
//! bucket's own product times what the rest of the network says about the scope of its message. Summed
//! down to the scope of a child's message and divided by that message, it is in turn what the rest says
//! to the child. Only proportions matter, since each belief sums to the count of the slice.

use ubcount_formula::{Budget, Lit};
use ubcount_numbers::{Models, Real};

use crate::buckets::{Buckets, Pass, free_scope, join_work};
use crate::entry::{Failure, Rounded, Table};
use crate::kernel::Shape;
use crate::network::Content;
use crate::tuning::PASS_BACK_WORK;

pub(crate) struct Marginals<E: Rounded> {
    /// On the way back, the last message is what the rest says to its bucket.
    buckets: Buckets<E>,
    /// The count of this slice, on the way back.
    count: Option<Real>,
    /// By variable of the formula: the weight of the models so far in which it is false, and true.
    weights: Vec<[Real; 2]>,
}

impl<E: Rounded> Marginals<E> {
    pub(crate) fn new(buckets: Buckets<E>) -> Self {
        Self { weights: vec![[Real::ZERO; 2]; buckets.network.formula_vars], count: None, buckets }
    }

    /// Finds the belief of the bucket at `time`, which is the last that has not had its turn.
    fn step_back(&mut self, time: usize, count: Real, budget: &mut Budget) -> Result<(), Failure> {
        let (network, plan) = (self.buckets.network.clone(), self.buckets.plan.clone());
        let (bucket, buckets) = (&plan.buckets[time], &mut self.buckets);
        let is_existential = |&var: &u32| network.variables[var as usize].is_existential;
        let is_summed =
            |&time: &usize| !plan.buckets[time].scope.first().is_some_and(is_existential);
        if !is_summed(&time) {
            return Ok(());
        }
        let (mut targets, mut watched) = (Vec::new(), Vec::new());
        for factor in bucket.factors.iter().map(|&index| &network.factors[index]) {
            if let Content::Literals(lits) = &factor.content {
                let scope = free_scope(bucket, factor);
                let cells = network.cells(factor, &scope, &buckets.slice);
                let start = if bucket.scope.is_empty() { E::ONE } else { E::ZERO };
                targets.push(Table::dense(scope, vec![start; cells.len()]));
                watched.push((lits, cells, network.cell_count(&factor.scope)));
            }
        }
        if !bucket.scope.is_empty() {
            let (mut factors, read) =
                (buckets.factors(bucket)?, [&bucket.children[..], &[time]].concat());
            let terms = Shape { scope: &[], sizes: &buckets.sizes }.length(&bucket.scope);
            let span = buckets.scale(&read, &factors, terms)?.span;
            let children = Vec::from_iter(bucket.children.iter().copied().filter(is_summed));
            // The way back may cost more than a trial was allowed, since it comes only after a success.
            let joins =
                buckets.prepare(time, &read, &mut factors).map_or(true, |limits| limits.is_some());
            for &child in &children {
                let mut entries = buckets.memory(buckets.messages[child].entries.len());
                entries.fill(E::ZERO);
                let Table { scope, keys, .. } = &buckets.messages[child];
                targets.push(Table { keys: keys.clone(), ..Table::dense(scope.clone(), entries) });
            }
            let tables =
                Vec::from_iter(read.iter().map(|&at| &buckets.messages[at]).chain(&factors));
            let shape = Shape { scope: &bucket.scope, sizes: &buckets.sizes };
            if joins {
                budget.spend(join_work(shape.join_into(&tables, &mut targets), &factors));
            } else {
                shape.distribute(&tables, &mut targets);
                budget.spend((PASS_BACK_WORK * plan.steps[time]) as u64);
            }
            for (child, belief) in children.into_iter().zip(targets.drain(watched.len()..)) {
                let Table { entries, scale, .. } = &mut buckets.messages[child];
                entries.iter_mut().zip(&belief.entries).for_each(|(own, all)| *own = all.over(own));
                scale.span = span - scale.span;
                buckets.recycle(belief.entries);
            }
        }
        for ((lits, cells, length), belief) in watched.into_iter().zip(targets) {
            let mut by_cell = vec![Real::ZERO; length];
            cells
                .into_iter()
                .zip(&belief.entries)
                .for_each(|(cell, entry)| by_cell[cell] += entry.real());
            self.record(lits, &by_cell, count);
        }
        Ok(())
    }

    /// Shares `count` between each of `lits` and its negation, in proportion to the beliefs `by_cell`.
    /// Nothing is subtracted, so a small share keeps its precision.
    fn record(&mut self, lits: &[(usize, Lit)], by_cell: &[Real], count: Real) {
        let (mut others, mut total) = (vec![Real::ZERO; by_cell.len()], Real::ZERO);
        for (earlier, &belief) in others.iter_mut().zip(by_cell) {
            (*earlier, total) = (total, total + belief);
        }
        others.iter_mut().zip(by_cell).rfold(Real::ZERO, |later, (others, &belief)| {
            *others += later;
            later + belief
        });
        let factor = count / total;
        for &(cell, lit) in lits {
            let pair = &mut self.weights[lit.var().index()];
            pair[usize::from(lit.is_positive())] += by_cell[cell] * factor;
            pair[usize::from(!lit.is_positive())] += others[cell] * factor;
        }
    }
}

impl<E: Rounded> Pass<Real> for Marginals<E> {
    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Failure> {
        while !self.buckets.is_over && !budget.is_exhausted() {
            match (self.count, self.buckets.messages.len().checked_sub(1)) {
                (None, _) => {
                    if let Some(Models(count)) = self.buckets.step(budget)? {
                        self.count = Some(count.unwrap_or(Real::ZERO));
                        self.step_back(
                            self.buckets.messages.len(),
                            count.unwrap_or(Real::ZERO),
                            budget,
                        )?;
                    }
                }
                (Some(count), Some(time)) if !count.is_zero() => {
                    self.step_back(time, count, budget)?;
                    let done = self.buckets.messages.remove(time);
                    self.buckets.recycle(done.entries);
                }
                _ => {
                    self.count = None;
                    self.buckets.next_slice();
                }
            }
        }
        Ok(self.buckets.is_over)
    }

    fn so_far(&self) -> Models<Real> {
        self.buckets.so_far()
    }

    fn marginals(&self) -> &[[Real; 2]] {
        &self.weights
    }
}

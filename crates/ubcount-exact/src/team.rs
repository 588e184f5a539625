//! Parallel search: a *team* of searches that each take some branches of one tree, so that their counts
//! add up.
//!
//! When and where the tree is split depends on counted work alone, and not on the threads.

use rayon::prelude::*;
use ubcount_formula::Budget;
use ubcount_numbers::{Algebra, Count, Models};

pub(crate) use crate::tuning::team::MOST_MEMBERS;
use crate::tuning::team::WORK_PER_MEMBER;

/// A search of some branches of the tree.
pub(crate) trait Member<N>: Send + Sized {
    /// Goes on until it is over, which it returns, or the budget ends.
    fn advance(&mut self, budget: &mut Budget) -> bool;

    /// Called after each round for each member in order, while none runs.
    fn end_round(&mut self) {}

    /// The count of all that it has passed.
    fn so_far(&self) -> Models<N>;

    /// How much it has left, in a unit that all members share.
    fn rest(&self) -> f64;

    /// Hands some of what it has left to a new member, if it can.
    fn split_off(&mut self) -> Option<Self>;

    fn is_out_of_memory(&self) -> bool {
        false
    }
}

pub(crate) struct Team<N, M> {
    pub(crate) members: Vec<M>,
    pub(crate) work: u64,
    /// The count of the members that are over.
    finished: Models<N>,
    multiplier: N,
}

impl<N: Algebra, M: Member<N>> Team<N, M> {
    /// Without a first member there is no model.
    pub(crate) fn new(first: Option<M>, multiplier: &Count) -> Self {
        let (members, multiplier) = (Vec::from_iter(first), N::leaf(multiplier));
        Self { members, work: 0, finished: Models::NONE, multiplier }
    }

    /// Goes on until the count is known, or the budget or the memory ends.
    pub(crate) fn advance(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !self.members.is_empty() {
            if budget.is_exhausted() || self.is_out_of_memory() {
                return None;
            }
            let round = budget.remaining().min(self.work.max(WORK_PER_MEMBER));
            // Rounded sums would depend on where they are split.
            let wanted = if N::IS_EXACT { 1 + (round / WORK_PER_MEMBER) as usize } else { 1 };
            while self.members.len() < wanted.min(MOST_MEMBERS) && self.split().is_some() {}
            let limits = budget.slice(round.div_ceil(self.members.len() as u64));
            let run = |member: &mut M| {
                let slice = &mut limits.clone();
                (member.advance(slice), slice.spent())
            };
            let results: Vec<_> = self.members.par_iter_mut().with_max_len(1).map(run).collect();
            for (mut member, (is_over, work)) in
                std::mem::take(&mut self.members).into_iter().zip(results)
            {
                member.end_round();
                budget.spend(work);
                self.work += work;
                if is_over {
                    self.finished.add(&member.so_far())
                } else {
                    self.members.push(member)
                }
            }
        }
        Some(self.so_far())
    }

    /// Splits the member that has most left.
    pub(crate) fn split(&mut self) -> Option<()> {
        let by_rest = |a: &&mut M, b: &&mut M| a.rest().total_cmp(&b.rest());
        let other = self.members.iter_mut().max_by(by_rest)?.split_off()?;
        self.members.push(other);
        Some(())
    }

    pub(crate) fn rest(&self) -> f64 {
        self.members.iter().map(M::rest).sum()
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.members.iter().any(M::is_out_of_memory)
    }

    pub(crate) fn so_far(&self) -> Models<N> {
        let mut models = self.finished.clone();
        self.members.iter().for_each(|member| models.add(&member.so_far()));
        models.scale(&self.multiplier);
        models
    }
}

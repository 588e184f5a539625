//! Several searches that share one tree, and whose counts add up.
//!
//! When and where the tree is split depends on counted work alone, and not on the threads.

use rayon::prelude::*;
use ubcount_formula::{Budget, Count, Real};

use crate::ROUNDING_FACTOR;

/// Each member has a cache of its own, so more of them repeat more.
pub(crate) const MOST_MEMBERS: usize = 8;
/// There is a further member for each such amount of work in a slice.
const WORK_PER_MEMBER: u64 = 2_000_000;

/// A search of some branches of the tree.
pub(crate) trait Member: Send + Sized {
    /// Goes on until it is over, which it returns, or the budget ends.
    fn advance(&mut self, budget: &mut Budget) -> bool;

    /// Called after each round for each member in order, while none runs.
    fn end_round(&mut self) {}

    /// The count of all that it has passed.
    fn so_far(&self) -> Count;

    /// How much it has left, in a unit that all members share.
    fn rest(&self) -> f64;

    /// Hands some of what it has left to a new member, if it can.
    fn split_off(&mut self) -> Option<Self>;

    fn is_out_of_memory(&self) -> bool {
        false
    }
}

pub(crate) struct Team<M> {
    pub(crate) members: Vec<M>,
    pub(crate) work: u64,
    /// The count of the members that are over.
    finished: Count,
    is_rounded: bool,
    multiplier: Count,
}

impl<M: Member> Team<M> {
    /// Without a first member the count is 0.
    pub(crate) fn new(first: Option<M>, is_rounded: bool, multiplier: &Count) -> Self {
        let (members, multiplier) = (Vec::from_iter(first), multiplier.clone());
        Self { members, work: 0, finished: Count::ZERO, is_rounded, multiplier }
    }

    /// Goes on until the count is known, or the budget or the memory ends.
    pub(crate) fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        while !self.members.is_empty() {
            if budget.is_exhausted() || self.is_out_of_memory() {
                return None;
            }
            let round = budget.remaining().min(self.work.max(WORK_PER_MEMBER));
            // Rounded sums would depend on where they are split.
            let wanted = if self.is_rounded { 1 } else { 1 + (round / WORK_PER_MEMBER) as usize };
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
                if is_over { self.finished += &member.so_far() } else { self.members.push(member) }
            }
        }
        Some(&self.finished * &self.multiplier)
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

    pub(crate) fn lower_bound(&self) -> Count {
        let mut proven = self.finished.clone();
        self.members.iter().for_each(|member| proven += &member.so_far());
        if self.is_rounded {
            proven = (Real::from(&proven) / Real::new(ROUNDING_FACTOR)).floor();
        }
        &proven * &self.multiplier
    }
}

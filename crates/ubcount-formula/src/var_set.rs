//! Sets of variables, stored as runs so that "all of 50 million" takes a few bytes.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use crate::Var;

/// A set of variables. It iterates in ascending order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct VarSet {
    /// Index ranges: ascending, not empty, with a gap between neighbours.
    runs: Vec<Range<u32>>,
}

impl VarSet {
    /// The empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The first `count` variables, at most [`Var::LIMIT`].
    pub fn first(count: usize) -> Self {
        Self::from_runs(std::iter::once(0..count.min(Var::LIMIT) as u32).collect())
    }

    /// The union of `ranges`, which may overlap and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<Var>>) -> Self {
        let as_run = |range: RangeInclusive<Var>| {
            range.start().index() as u32..range.end().index() as u32 + 1
        };
        Self::from_runs(ranges.into_iter().map(as_run).collect())
    }

    fn from_runs(mut runs: Vec<Range<u32>>) -> Self {
        runs.retain(|run| !run.is_empty());
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        runs.shrink_to_fit();
        Self { runs }
    }

    /// Adds `var`, which is larger than all in the set.
    pub(crate) fn push(&mut self, var: Var) {
        push(&mut self.runs, var);
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.runs.iter().map(ExactSizeIterator::len).sum()
    }

    /// Whether the set has no variable.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// Whether `var` is in the set, by binary search.
    pub fn contains(&self, var: Var) -> bool {
        let index = var.index() as u32;
        let run = self.runs.partition_point(|run| run.end <= index);
        self.runs.get(run).is_some_and(|run| run.start <= index)
    }

    /// The largest variable.
    pub fn last(&self) -> Option<Var> {
        self.runs.last().map(|run| Var::from_index(run.end as usize - 1))
    }

    /// The variables, ascending.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + '_ {
        self.runs.iter().cloned().flatten().map(|index| Var::from_index(index as usize))
    }

    /// The variables in either set.
    pub fn union(&self, other: &Self) -> Self {
        Self::from_runs(self.runs.iter().chain(&other.runs).cloned().collect())
    }

    /// The variables of this set that are not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let mut runs = Vec::new();
        for run in &self.runs {
            let mut start = run.start;
            let first = other.runs.partition_point(|hole| hole.end <= run.start);
            for hole in other.runs[first..].iter().take_while(|hole| hole.start < run.end) {
                runs.push(start..hole.start);
                start = hole.end;
            }
            runs.push(start..run.end);
        }
        Self::from_runs(runs)
    }

    /// For each of the first `var_count` variables, whether it is in the set.
    pub fn to_mask(&self, var_count: usize) -> Vec<bool> {
        let mut mask = vec![false; var_count];
        for run in &self.runs {
            mask[(run.start as usize).min(var_count)..(run.end as usize).min(var_count)].fill(true);
        }
        mask
    }
}

impl FromIterator<Var> for VarSet {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Self {
        let mut runs: Vec<Range<u32>> = Vec::new();
        vars.into_iter().for_each(|var| push(&mut runs, var));
        Self::from_runs(runs)
    }
}

fn push(runs: &mut Vec<Range<u32>>, var: Var) {
    let index = var.index() as u32;
    match runs.last_mut() {
        Some(run) if run.end == index => run.end += 1,
        _ => runs.push(index..index + 1),
    }
}

impl fmt::Debug for VarSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.runs.iter().map(|run| run.start + 1..=run.end)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set_of(bits: u32) -> VarSet {
        (0..6).rev().filter(|index| bits >> index & 1 == 1).map(Var::from_index).collect()
    }

    #[test]
    fn operations_agree_with_bit_masks() {
        for (a, b) in (0..64).flat_map(|a| (0..64).map(move |b| (a, b))) {
            assert_eq!(set_of(a).union(&set_of(b)), set_of(a | b));
            assert_eq!(set_of(a).difference(&set_of(b)), set_of(a & !b));
            assert_eq!(set_of(a).len(), a.count_ones() as usize);
            let index = b as usize % 8;
            assert_eq!(set_of(a).contains(Var::from_index(index)), a >> index & 1 == 1);
            assert_eq!(set_of(a).to_mask(8)[index], a >> index & 1 == 1);
        }
    }
}

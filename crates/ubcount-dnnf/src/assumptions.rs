//! Many counts under different assumptions. Each computes only the nodes above the literals that it rules out.

use ubcount_formula::{Leaves, Lit};
use ubcount_numbers::Algebra;

use crate::circuit::Id;
use crate::queries::{combined, zero};
use crate::{Dnnf, Values};

/// Marks, by id, for a value that is as without assumptions, and for one that is 0. Any other is an index among
/// the changed values.
const UNCHANGED: u32 = 0;
const ZERO: u32 = 1;

/// The values of one circuit without assumptions, and the way up from each.
#[derive(Clone, Debug)]
pub struct Baseline<N> {
    values: Values<N>,
    /// The parents of `id` are `parents[starts[id]..starts[id + 1]]`.
    parents: Vec<Id>,
    starts: Vec<usize>,
}

impl Dnnf {
    /// What [`total_given`](Self::total_given) starts from, under `leaves`.
    pub fn baseline<N: Algebra>(&self, leaves: &Leaves<N>) -> Baseline<N> {
        let values = self.evaluate(leaves);
        let mut starts = vec![0; values.by_id.len() + 1];
        self.children.iter().for_each(|&child| starts[child as usize] += 1);
        (1..starts.len()).for_each(|id| starts[id] += starts[id - 1]);
        let mut parents = vec![0; self.children.len()];
        for (id, (_, children)) in (2 * self.vars.len() as Id..).zip(self.nodes()) {
            for &child in children {
                starts[child as usize] -= 1;
                parents[starts[child as usize]] = id;
            }
        }
        Baseline { values, parents, starts }
    }

    /// The total of the assignments in which the `assumed` literals hold.
    pub fn total_given<N: Algebra>(&self, baseline: &Baseline<N>, assumed: &[Lit]) -> N {
        let Baseline { values, parents, starts } = baseline;
        let (mut marks, mut changed) = (vec![UNCHANGED; values.by_id.len()], vec![zero(); 2]);
        // A bit for each id that is to be computed again. Parents come after their children.
        let mut due = vec![0u64; marks.len().div_ceil(64)];
        let call = |due: &mut [u64], id: Id| due[id as usize / 64] |= 1 << (id % 64);
        assumed.iter().filter_map(|&lit| self.id(!lit)).for_each(|id| call(&mut due, id));
        for word in 0..due.len() {
            while due[word] != 0 {
                let id = 64 * word + due[word].trailing_zeros() as usize;
                due[word] &= due[word] - 1;
                parents[starts[id]..starts[id + 1]]
                    .iter()
                    .for_each(|&parent| call(&mut due, parent));
                let is_zero = |child: &Id| marks[*child as usize] == ZERO;
                let value = |&child: &Id| match marks[child as usize] {
                    UNCHANGED => &values.by_id[child as usize],
                    index => &changed[index as usize],
                };
                marks[id] = match self.node(id as Id).map(|index| self.at(index)) {
                    None => ZERO,
                    Some((true, children)) if children.iter().all(is_zero) => ZERO,
                    Some((false, children)) if children.iter().any(is_zero) => ZERO,
                    Some((is_or, children)) => {
                        changed.push(combined(is_or, children.iter().map(value)));
                        changed.len() as u32 - 1
                    }
                };
            }
        }
        match values.root.map_or(UNCHANGED, |root| marks[root as usize]) {
            UNCHANGED => values.total(),
            index => changed.swap_remove(index as usize),
        }
    }
}

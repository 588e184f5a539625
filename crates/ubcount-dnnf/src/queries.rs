//! Counts, marginals and samples (Darwiche, "A differential approach to inference in Bayesian networks",
//! JACM 2003).

use ubcount_formula::{Leaves, Lit};
use ubcount_numbers::{Algebra, Count, Real};

use crate::Dnnf;
use crate::circuit::Id;

/// More exact factors than this are multiplied pairwise. One after another they take quadratic time.
const LONG_PRODUCT: usize = 256;

/// The weight of each literal and node of one circuit.
#[derive(Clone, Debug)]
pub struct Values<N> {
    pub(crate) by_id: Vec<N>,
    pub(crate) root: Option<Id>,
}

pub(crate) fn zero<N: Algebra>() -> N {
    N::leaf(&Count::ZERO)
}

impl<N: Algebra> Values<N> {
    /// The weight of all assignments.
    pub fn total(&self) -> N {
        self.root.map_or_else(zero, |root| self.by_id[root as usize].clone())
    }
}

#[inline]
pub(crate) fn combined<'a, N: Algebra>(
    is_or: bool,
    mut values: impl ExactSizeIterator<Item = &'a N>,
) -> N {
    if N::IS_EXACT && values.len() > LONG_PRODUCT {
        return N::product(values.cloned());
    }
    let mut result = values.next().cloned().unwrap_or(N::ONE);
    values.for_each(|value| if is_or { result.add(value) } else { result.multiply(value) });
    result
}

impl Dnnf {
    /// The values under `leaves`, in an algebra that has numbers.
    pub fn evaluate<N: Algebra>(&self, leaves: &Leaves<N>) -> Values<N> {
        self.evaluate_given(leaves, &[])
    }

    /// Like [`evaluate`](Self::evaluate), for the assignments in which the `assumed` literals hold.
    pub fn evaluate_given<N: Algebra>(&self, leaves: &Leaves<N>, assumed: &[Lit]) -> Values<N> {
        let mut by_id = self.literal_values(leaves, assumed);
        for (is_or, children) in self.nodes() {
            by_id.push(combined(is_or, children.iter().map(|&child| &by_id[child as usize])));
        }
        Values { by_id, root: (!self.is_empty()).then(|| self.last()) }
    }

    /// The total of [`evaluate_given`](Self::evaluate_given). It drops each value after its last use, so a
    /// long chain of long numbers takes little memory.
    pub fn total<N: Algebra>(&self, leaves: &Leaves<N>, assumed: &[Lit]) -> N {
        let mut by_id = self.literal_values(leaves, assumed);
        let mut readers = vec![0u32; by_id.len() + self.nodes.len()];
        self.children.iter().for_each(|&child| readers[child as usize] += 1);
        for (is_or, children) in self.nodes() {
            by_id.push(combined(is_or, children.iter().map(|&child| &by_id[child as usize])));
            for &child in children {
                readers[child as usize] -= 1;
                if readers[child as usize] == 0 {
                    by_id[child as usize] = N::ONE;
                }
            }
        }
        by_id.pop().filter(|_| !self.is_empty()).unwrap_or_else(zero)
    }

    /// By id, with room for the nodes. A literal that contradicts an `assumed` one has the value 0.
    fn literal_values<N: Algebra>(&self, leaves: &Leaves<N>, assumed: &[Lit]) -> Vec<N> {
        let mut by_id = Vec::with_capacity(2 * self.vars.len() + self.nodes.len());
        by_id.extend(self.vars.iter().flat_map(|&var| leaves.pair(var).unwrap_or([N::ONE; 2])));
        assumed.iter().filter_map(|&lit| self.id(!lit)).for_each(|id| by_id[id as usize] = zero());
        by_id
    }

    /// For each variable, the weights of the assignments in which it is false and true.
    pub fn marginals<N: Algebra>(&self, values: &Values<N>) -> Vec<[N; 2]> {
        // The derivative of the total by each value.
        let mut slopes: Vec<N> = vec![zero(); values.by_id.len()];
        values.root.into_iter().for_each(|root| slopes[root as usize] = N::ONE);
        let mut later = Vec::new();
        for (is_or, children) in self.nodes().rev() {
            let mut slope = slopes.pop().expect("one for each node");
            if is_or {
                children.iter().for_each(|&child| slopes[child as usize].add(&slope));
                continue;
            }
            later.push(N::ONE);
            for &child in children.iter().skip(1).rev() {
                later.push(combined(
                    false,
                    [&later[later.len() - 1], &values.by_id[child as usize]].into_iter(),
                ));
            }
            for (&child, mut others) in children.iter().zip(later.drain(..).rev()) {
                others.multiply(&slope);
                slopes[child as usize].add(&others);
                slope.multiply(&values.by_id[child as usize]);
            }
        }
        slopes.iter_mut().zip(&values.by_id).for_each(|(slope, weight)| slope.multiply(weight));
        slopes.as_chunks().0.to_vec()
    }

    /// Gives `visit` the literals of one assignment. `pick` decides between two weights, and returns true for
    /// the second. The total must be above 0.
    pub fn descend(
        &self,
        values: &Values<Real>,
        mut pick: impl FnMut([Real; 2]) -> bool,
        mut visit: impl FnMut(Lit),
    ) {
        let mut pending = Vec::from_iter(values.root);
        while let Some(id) = pending.pop() {
            match self.node(id).map(|index| self.at(index)) {
                None => visit(self.lit(id)),
                Some((true, &[a, b])) => {
                    pending.push(if pick([a, b].map(|id| values.by_id[id as usize])) {
                        b
                    } else {
                        a
                    });
                }
                Some((_, children)) => pending.extend(children),
            }
        }
    }
}

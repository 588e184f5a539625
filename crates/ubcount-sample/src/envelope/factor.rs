//! Functions of a few places of the support, as full tables.

/// Bit `i` of an index into `values` is the value of the place `scope[i]`.
#[derive(Clone)]
pub(crate) struct Factor {
    pub(crate) scope: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl Factor {
    #[inline]
    pub(crate) fn at(&self, assignment: &[bool]) -> f64 {
        let bits = self.scope.iter().rev().map(|&place| usize::from(assignment[place]));
        self.values[bits.fold(0, |index, bit| index << 1 | bit)]
    }

    /// For each assignment to `wider`, which holds this table's scope, the index into this table.
    fn indices(&self, wider: &[usize]) -> Vec<usize> {
        let mut indices = vec![0];
        for place in wider {
            let stride = self.scope.iter().position(|own| own == place).map_or(0, |bit| 1 << bit);
            let half = indices.len();
            indices.extend_from_within(..);
            indices[half..].iter_mut().for_each(|index| *index += stride);
        }
        indices
    }

    /// Multiplies by `factor`, whose scope lies in this one.
    pub(crate) fn multiply(&mut self, factor: &Self) {
        let indices = factor.indices(&self.scope);
        self.values.iter_mut().zip(indices).for_each(|(value, at)| *value *= factor.values[at]);
    }

    /// Sets the entries to 0 in which each of these places, all in the scope, has its value.
    /// Returns their number.
    pub(crate) fn forbid(&mut self, values: impl Iterator<Item = (usize, bool)>) -> usize {
        let (mut pattern, mut free) = (0, self.values.len() - 1);
        for (place, value) in values {
            let bit =
                self.scope.iter().position(|&own| own == place).expect("a place in the scope");
            pattern |= usize::from(value) << bit;
            free &= !(1 << bit);
        }
        let subsets =
            std::iter::successors(Some(free), |subset| Some(subset.checked_sub(1)? & free));
        subsets.for_each(|subset| self.values[pattern | subset] = 0.0);
        1 << free.count_ones()
    }

    /// Divides the table by its maximum over the places that are not `kept`, and returns that.
    pub(crate) fn take_maximum(&mut self, kept: impl Fn(&usize) -> bool) -> Self {
        let scope: Vec<usize> = self.scope.iter().copied().filter(kept).collect();
        let mut maximum = Self { values: vec![0.0; 1 << scope.len()], scope };
        let indices = maximum.indices(&self.scope);
        for (value, &at) in self.values.iter().zip(&indices) {
            maximum.values[at] = maximum.values[at].max(*value);
        }
        for (value, &at) in self.values.iter_mut().zip(&indices).filter(|(value, _)| **value > 0.0)
        {
            *value /= maximum.values[at];
        }
        maximum
    }

    /// A table without the first place, from the two entries that differ in it.
    pub(crate) fn fold_first(&self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let values = self.values.as_chunks().0.iter().map(|&[low, high]| combine(low, high));
        Self { scope: self.scope[1..].to_vec(), values: values.collect() }
    }
}

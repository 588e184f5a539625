//! Many short lists in one allocation.

use std::ops::{Index, Range};

/// For each key below a bound, a list of numbers.
#[derive(Clone, Debug)]
pub(crate) struct PackedLists {
    items: Vec<u32>,
    bounds: Vec<usize>,
}

impl PackedLists {
    /// Groups `(key, item)` pairs by key, keeping their order.
    pub(crate) fn new(keys: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut bounds = vec![0; keys + 2];
        pairs.clone().for_each(|(key, _)| bounds[key + 2] += 1);
        for key in 2..bounds.len() {
            bounds[key] += bounds[key - 1];
        }
        let mut items = vec![0; bounds[keys + 1]];
        pairs.for_each(|(key, item)| {
            items[bounds[key + 1]] = item as u32;
            bounds[key + 1] += 1;
        });
        Self { items, bounds }
    }

    /// The list of `key`, as indices.
    #[inline]
    pub(crate) fn of(&self, key: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self[key].iter().map(|&item| item as usize)
    }

    #[inline]
    fn range(&self, key: usize) -> Range<usize> {
        self.bounds[key]..self.bounds[key + 1]
    }
}

impl Index<usize> for PackedLists {
    type Output = [u32];

    #[inline]
    fn index(&self, key: usize) -> &[u32] {
        &self.items[self.range(key)]
    }
}

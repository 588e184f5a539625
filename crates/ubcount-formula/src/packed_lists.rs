//! Many short lists in one allocation, such as the occurrence lists of a formula.

use std::ops::Index;

use crate::{Formula, Var};

/// For each key below a bound, a list of numbers.
#[derive(Clone, Debug)]
pub struct PackedLists {
    items: Vec<u32>,
    bounds: Vec<usize>,
}

impl PackedLists {
    /// Groups `(key, item)` pairs by key, keeping their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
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
        bounds.pop();
        Self { items, bounds }
    }

    /// For each number below `bound`, the keys whose lists have it.
    pub fn transposed(&self, bound: usize) -> Self {
        Self::new(bound, (0..self.len()).flat_map(|key| self.of(key).map(move |item| (item, key))))
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes the last key, and returns its list.
    pub fn pop(&mut self) -> Option<Vec<u32>> {
        let last = self.len().checked_sub(1)?;
        self.bounds.pop();
        Some(self.items.split_off(self.bounds[last]))
    }

    /// The list of `key`, as indices.
    #[inline]
    pub fn of(&self, key: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self[key].iter().map(|&item| item as usize)
    }
}

impl Index<usize> for PackedLists {
    type Output = [u32];

    #[inline]
    fn index(&self, key: usize) -> &[u32] {
        &self.items[self.bounds[key]..self.bounds[key + 1]]
    }
}

impl<L: IntoIterator<Item = usize>> FromIterator<L> for PackedLists {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let (mut items, mut bounds) = (Vec::new(), vec![0]);
        for list in lists {
            items.extend(list.into_iter().map(|item| item as u32));
            bounds.push(items.len());
        }
        Self { items, bounds }
    }
}

impl Formula {
    /// The variables of a constraint. The XORs are numbered after the clauses.
    pub fn scope(&self, constraint: usize) -> impl Iterator<Item = Var> + Clone {
        let (lits, vars) = match constraint.checked_sub(self.clauses().len()) {
            None => (self.clause(constraint), &[][..]),
            Some(xor) => (&[][..], self.xors()[xor].vars()),
        };
        lits.iter().map(|lit| lit.var()).chain(vars.iter().copied())
    }

    /// The [`scope`](Self::scope) of each constraint.
    pub fn scopes(&self) -> impl Iterator<Item = impl Iterator<Item = Var> + Clone> + Clone {
        (0..self.clauses().len() + self.xors().len()).map(|constraint| self.scope(constraint))
    }

    /// For each variable's index, the constraints whose [`scope`](Self::scope) has it.
    pub fn constraints_by_variable(&self) -> PackedLists {
        let pairs = (self.scopes().enumerate())
            .flat_map(|(index, vars)| vars.map(move |var| (var.index(), index)));
        PackedLists::new(self.var_count(), pairs)
    }

    /// For each literal's code, the clauses that have it.
    pub fn clauses_by_literal(&self) -> PackedLists {
        let pairs = (self.clauses().enumerate())
            .flat_map(|(index, lits)| lits.iter().map(move |lit| (lit.code(), index)));
        PackedLists::new(2 * self.var_count(), pairs)
    }
}

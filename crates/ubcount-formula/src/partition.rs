//! Disjoint sets of numbers, by union-find with path halving. The least member leads its set.

/// The sets.
#[derive(Debug)]
pub struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// The numbers below `len`, each alone.
    pub fn new(len: usize) -> Self {
        Self { parents: (0..len).collect() }
    }

    /// The least number in the set of `member`.
    #[inline]
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    /// Unites the sets of `a` and `b`.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.parents[a.max(b)] = a.min(b);
    }
}

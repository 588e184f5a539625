//! One draw from the family of dense XOR hash functions: an endless list of rows, each with every
//! variable at chance 1/2 and a random parity. The cell of level `m` satisfies the first `m` rows.
//!
//! Rows are drawn in order as they are needed, so they do not depend on the search.

use rand::{Rng, RngExt};
use rand_pcg::Pcg64;
use ubcount_formula::Budget;
use ubcount_gf2::{Echelon, Kernel, ones};

/// An assignment to the support, or a set of its variables, as bits.
pub(crate) type Bits = Vec<u64>;

/// The search moves down a few levels at a time, so a solved prefix is kept this far below it.
const CHECKPOINT_MARGIN: usize = 32;
const WORD_OPERATIONS_PER_WORK: u64 = 48;

pub(crate) struct Hash {
    width: usize,
    rng: Pcg64,
    rows: Vec<(Bits, bool)>,
    checkpoint_level: usize,
    checkpoint: Echelon,
}

impl Hash {
    pub(crate) fn new(width: usize, rng: Pcg64) -> Self {
        let checkpoint = Echelon::new(width, Kernel::detect());
        Self { width, rng, rows: Vec::new(), checkpoint_level: 0, checkpoint }
    }

    fn row(&mut self, index: usize) -> &(Bits, bool) {
        while self.rows.len() <= index {
            let word =
                |start: usize| self.rng.next_u64() >> (start + 64).saturating_sub(self.width);
            let bits = (0..self.width).step_by(64).map(word).collect();
            self.rows.push((bits, self.rng.random()));
        }
        &self.rows[index]
    }

    /// Flips the parities of the rows below `level`, from the last one down, by the bits of `flips`. No
    /// [`system`](Self::system) may have been made yet.
    pub(crate) fn flip_below(&mut self, level: usize, flips: usize) {
        self.row(level);
        let rows = self.rows[..level].iter_mut().rev().zip(0..usize::BITS);
        rows.for_each(|((_, parity), bit)| *parity ^= flips >> bit & 1 == 1);
    }

    /// The highest level whose cell holds `model`.
    pub(crate) fn depth(&mut self, model: &Bits) -> usize {
        let mut depth = 0;
        loop {
            let (row, parity) = self.row(depth);
            let sum = row.iter().zip(model).fold(0, |sum, (row, model)| sum ^ (row & model));
            if (sum.count_ones() % 2 == 1) != *parity {
                return depth;
            }
            depth += 1;
        }
    }

    /// The equations of the cell of `level`. With `exactly`, of its part outside the next cell.
    /// Returns `None`, having made progress, if the budget ends first.
    pub(crate) fn system(
        &mut self,
        level: usize,
        exactly: bool,
        budget: &mut Budget,
    ) -> Option<Echelon> {
        if self.checkpoint_level > level {
            self.checkpoint = Echelon::new(self.width, Kernel::detect());
            self.checkpoint_level = 0;
        }
        self.row(level);
        while self.checkpoint_level + CHECKPOINT_MARGIN < level {
            let (row, parity) = &self.rows[self.checkpoint_level];
            insert(&mut self.checkpoint, row, *parity, budget);
            self.checkpoint_level += 1;
            if budget.is_exhausted() {
                return None;
            }
        }
        let mut system = self.checkpoint.clone();
        for (row, parity) in &self.rows[self.checkpoint_level..level] {
            insert(&mut system, row, *parity, budget);
        }
        if exactly {
            insert(&mut system, &self.rows[level].0, !self.rows[level].1, budget);
        }
        Some(system)
    }
}

fn insert(system: &mut Echelon, row: &Bits, parity: bool, budget: &mut Budget) {
    let before = system.word_operations();
    system.insert(ones(row), parity);
    budget.spend(
        8 * row.len() as u64 + (system.word_operations() - before) / WORD_OPERATIONS_PER_WORK,
    );
}

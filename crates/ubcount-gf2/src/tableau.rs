//! A solved system as a simplex tableau (Han and Jiang, CAV 2012).
//!
//! Row `r` says that its basic unknown equals its parity plus the sum of its columns. Only the free
//! unknowns have columns, and each column is a bit vector over the rows. Hashing leaves few free
//! unknowns, so a pivot takes a handful of vector operations however many rows there are.

use pulp::Simd;

use crate::Echelon;
use crate::bits::{flip, get, padded_words};
use crate::kernel::{Kernel, RowOperation, add_if, clear};

/// A consistent linear system in which each row gives one unknown in terms of the free ones.
///
/// Sets of rows are bit vectors of [`words`](Self::words) words; see [`ones`](crate::ones).
/// Methods panic on a row or column out of range, as slices do.
#[derive(Clone, Debug)]
pub struct Tableau {
    words: usize,
    /// The columns, then the parities as one more column.
    bits: Vec<u64>,
    scratch: Vec<u64>,
    kernel: Kernel,
}

impl Tableau {
    /// The rows of `system`, with a column for each of its free columns, in their order.
    pub fn new(system: &Echelon) -> Self {
        let free: Vec<usize> = system.free_columns().collect();
        let mut place_of = vec![0; free.last().map_or(0, |last| last + 1)];
        free.iter().enumerate().for_each(|(index, &column)| place_of[column] = index);
        let words = padded_words(system.rank());
        let mut bits = vec![0; (free.len() + 1) * words];
        for row in 0..system.rank() {
            let indices = system.columns_of(row).skip(1).map(|column| place_of[column]);
            for index in indices.chain(system.parity_of(row).then_some(free.len())) {
                flip(&mut bits[index * words..], row);
            }
        }
        Self { words, bits, scratch: vec![0; words], kernel: system.kernel() }
    }

    /// The length of a set of rows.
    #[inline]
    pub fn words(&self) -> usize {
        self.words
    }

    /// Whether `row` has `column`.
    #[inline]
    pub fn has(&self, row: usize, column: usize) -> bool {
        get(&self.bits[column * self.words..], row)
    }

    /// Exchanges the indices of two columns.
    #[inline]
    pub fn swap_columns(&mut self, a: usize, b: usize) {
        if a != b {
            let (low, high) = self.bits.split_at_mut(a.max(b) * self.words);
            low[a.min(b) * self.words..][..self.words].swap_with_slice(&mut high[..self.words]);
        }
    }

    /// Makes the unknown of `column` basic in `row`, which must have it. The unknown that was
    /// basic there takes over the column.
    pub fn pivot(&mut self, row: usize, column: usize) {
        debug_assert!(self.has(row, column));
        let pivot = Pivot { bits: &mut self.bits, others: &mut self.scratch, row, column };
        self.kernel.run(self.words, pivot);
    }

    /// Sets `rows` to those that have `column` and no column before it; returns whether any does.
    pub fn rows_starting_at(&self, column: usize, rows: &mut [u64]) -> bool {
        self.kernel.run(self.words, StartingAt { bits: &self.bits, column, rows })
    }

    /// Sets `rows` to those whose basic unknown is true, when the columns have `values`.
    pub fn evaluate(&self, values: &[bool], rows: &mut [u64]) {
        self.kernel.run(self.words, Evaluate { bits: &self.bits, values, rows });
    }
}

struct Pivot<'a> {
    bits: &'a mut [u64],
    others: &'a mut [u64],
    row: usize,
    column: usize,
}

impl RowOperation for Pivot<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, words: usize) {
        let others = &mut self.others[..words];
        others.copy_from_slice(&self.bits[self.column * words..][..words]);
        flip(others, self.row);
        for (index, column) in self.bits.chunks_exact_mut(words).enumerate() {
            let in_row = get(column, self.row) & (index != self.column);
            add_if(simd, column, others, in_row);
        }
    }
}

struct StartingAt<'a> {
    bits: &'a [u64],
    column: usize,
    rows: &'a mut [u64],
}

impl RowOperation for StartingAt<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, _: S, words: usize) -> bool {
        let (before, rest) = self.bits.split_at(self.column * words);
        let rows = &mut self.rows[..words];
        rows.copy_from_slice(&rest[..words]);
        // A dense column clears half of the rows, so this ends after about log2(rows) columns.
        for column in before.chunks_exact(words) {
            if !clear(rows, column) {
                return false;
            }
        }
        rows.iter().any(|&word| word != 0)
    }
}

struct Evaluate<'a> {
    bits: &'a [u64],
    values: &'a [bool],
    rows: &'a mut [u64],
}

impl RowOperation for Evaluate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, words: usize) {
        let (columns, parities) = self.bits.split_at(self.bits.len() - words);
        let rows = &mut self.rows[..words];
        rows.copy_from_slice(parities);
        for (column, &value) in columns.chunks_exact(words).zip(self.values) {
            add_if(simd, rows, column, value);
        }
    }
}

//! Gauss-Jordan elimination, one equation at a time.
//!
//! Invariant: the rows are in reduced echelon form. The lowest column of each row is its pivot,
//! and no other row has that column.

use pulp::Simd;

use crate::bits::{flip, get, ones, padded_words};
use crate::kernel::{Kernel, RowOperation, add_if};

/// A system of linear equations over GF(2), kept in reduced echelon form.
///
/// Methods panic on a row or column out of range, as slices do.
#[derive(Clone, Debug)]
pub struct Echelon {
    columns: usize,
    words: usize,
    /// Each row holds its columns, then its parity as bit `columns`.
    rows: Vec<u64>,
    pivots: Vec<usize>,
    row_of_pivot: Vec<Option<u32>>,
    /// The columns that any row ever had. A pivot outside them needs no back-substitution.
    touched: Vec<u64>,
    consistent: bool,
    word_operations: u64,
    kernel: Kernel,
}

impl Echelon {
    /// A system of no equations in `columns` unknowns.
    pub fn new(columns: usize, kernel: Kernel) -> Self {
        let words = padded_words(columns + 1);
        Self {
            columns,
            words,
            rows: Vec::new(),
            pivots: Vec::new(),
            row_of_pivot: vec![None; columns],
            touched: vec![0; words],
            consistent: true,
            word_operations: 0,
            kernel,
        }
    }

    /// Adds the equation that the unknowns in `columns` sum to `parity`.
    pub fn insert(&mut self, columns: impl IntoIterator<Item = usize>, parity: bool) {
        let start = self.rows.len();
        self.rows.resize(start + self.words, 0);
        let (old, new) = self.rows.split_at_mut(start);
        let mut to_add = Vec::new();
        for column in columns {
            flip(new, column);
            to_add.extend(self.row_of_pivot[column]);
        }
        if parity {
            flip(new, self.columns);
        }
        self.kernel.run(self.words, Reduce { old, new, to_add: &to_add });
        self.word_operations += ((to_add.len() + 1) * self.words) as u64;

        let pivot = ones(new).next();
        let Some(pivot) = pivot.filter(|&pivot| pivot < self.columns) else {
            self.consistent &= pivot.is_none();
            self.rows.truncate(start);
            return;
        };
        if get(&self.touched, pivot) {
            self.kernel.run(self.words, Substitute { old, new, pivot });
            self.word_operations += (start / 2 + self.pivots.len()) as u64;
        }
        self.touched.iter_mut().zip(&*new).for_each(|(touched, word)| *touched |= word);
        self.row_of_pivot[pivot] = Some(self.pivots.len() as u32);
        self.pivots.push(pivot);
    }

    /// Whether the equations have a solution.
    pub fn is_consistent(&self) -> bool {
        self.consistent
    }

    /// The number of rows: the independent equations.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The pivot column of each row.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// The columns that are no row's pivot, ascending. Their values determine a solution.
    pub fn free_columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.columns).filter(|&column| self.row_of_pivot[column].is_none())
    }

    /// The columns of a row, ascending: its pivot, then free columns.
    pub fn columns_of(&self, row: usize) -> impl Iterator<Item = usize> + '_ {
        ones(self.row(row)).filter(|&column| column < self.columns)
    }

    /// What the columns of a row sum to.
    pub fn parity_of(&self, row: usize) -> bool {
        get(self.row(row), self.columns)
    }

    /// The cost of the insertions so far, in operations on words. The same for every kernel.
    pub fn word_operations(&self) -> u64 {
        self.word_operations
    }

    pub(crate) fn kernel(&self) -> Kernel {
        self.kernel
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.rows[row * self.words..][..self.words]
    }
}

/// Clears the old pivots from a new row.
struct Reduce<'a> {
    old: &'a [u64],
    new: &'a mut [u64],
    to_add: &'a [u32],
}

impl RowOperation for Reduce<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, words: usize) {
        for &row in self.to_add {
            add_if(simd, &mut self.new[..words], &self.old[row as usize * words..], true);
        }
    }
}

/// Clears a new pivot from the old rows.
struct Substitute<'a> {
    old: &'a mut [u64],
    new: &'a [u64],
    pivot: usize,
}

impl RowOperation for Substitute<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, words: usize) {
        for row in self.old.chunks_exact_mut(words) {
            let has_pivot = get(row, self.pivot);
            add_if(simd, row, self.new, has_pivot);
        }
    }
}

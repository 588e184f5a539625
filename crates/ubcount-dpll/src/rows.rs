//! Sparse bit sets, many in one allocation.

/// Numbered sets, each as its words that are not 0, with their indices.
#[derive(Clone, Debug)]
pub struct Rows {
    words: Vec<(usize, u64)>,
    starts: Vec<u32>,
}

impl Rows {
    pub(crate) fn new(sets: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let mut rows = Self { words: Vec::new(), starts: vec![0] };
        for mut set in sets {
            set.sort_unstable();
            for bits in set.chunk_by(|a, b| a / 64 == b / 64) {
                rows.words
                    .push((bits[0] / 64, bits.iter().fold(0, |all, bit| all | 1 << (bit % 64))));
            }
            rows.starts.push(rows.words.len() as u32);
        }
        rows
    }

    /// The words of one set.
    #[inline(always)]
    pub fn of(&self, row: usize) -> &[(usize, u64)] {
        &self.words[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// The word of one set at `index`.
    #[inline]
    pub fn word(&self, row: usize, index: usize) -> u64 {
        let words = self.of(row);
        words.binary_search_by_key(&index, |word| word.0).map_or(0, |at| words[at].1)
    }
}

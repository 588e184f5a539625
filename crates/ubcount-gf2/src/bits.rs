//! Bit vectors as slices of words: bit `i` is bit `i % 64` of word `i / 64`.

/// The positions of the set bits in `words`, ascending.
#[inline]
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(index, &word)| ubcount_formula::ones_at(index, word))
}

#[inline(always)]
pub(crate) fn get(words: &[u64], position: usize) -> bool {
    words[position / 64] >> (position % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn flip(words: &mut [u64], position: usize) {
    words[position / 64] ^= 1 << (position % 64);
}

/// The words to store for `bits` bits: 1, 2, 4 or a multiple of 8, so that no kernel has a tail.
pub(crate) fn padded_words(bits: usize) -> usize {
    match bits.div_ceil(64) {
        words @ 0..=8 => words.next_power_of_two(),
        words => words.next_multiple_of(8),
    }
}

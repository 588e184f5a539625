//! The members of bit sets. Bit `i` of a set is bit `i % 64` of its word `i / 64`.

/// The indices of the set bits of `word`, ascending.
#[inline(always)]
pub fn ones(word: impl Into<u64>) -> impl Iterator<Item = usize> + Clone {
    ones_at(0, word.into())
}

/// The members of a set that are in `word`, its word at `index`, ascending.
#[inline(always)]
pub fn ones_at(index: usize, mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| 64 * index + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

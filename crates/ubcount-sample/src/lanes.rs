//! Bit-parallel evaluation: many assignments at once, each in one bit position of some words.
//!
//! Such a position is a *lane*. A variable's values are the set of lanes in which it is true, so one
//! operation on words evaluates a connective under all the assignments.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Not};

use ubcount_circuit::Block;
use ubcount_formula::{Lit, ones};

/// A set of the 512 lanes of a block. It is aligned for vector instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) Block);

impl Lanes {
    pub(crate) const NONE: Self = Self([0; 8]);
    pub(crate) const ALL: Self = Self([u64::MAX; 8]);

    /// All lanes if `value` is true, and else none.
    #[inline(always)]
    pub(crate) fn splat(value: bool) -> Self {
        Self([u64::from(value).wrapping_neg(); 8])
    }

    pub(crate) fn only(lane: usize) -> Self {
        let mut lanes = Self::NONE;
        lanes.set(lane, true);
        lanes
    }

    #[inline(always)]
    pub(crate) fn any(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) != 0
    }

    #[inline(always)]
    pub(crate) fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, lane: usize, value: bool) {
        let word = &mut self.0[lane / 64];
        *word = *word & !(1 << (lane % 64)) | u64::from(value) << (lane % 64);
    }

    #[inline(always)]
    pub(crate) fn count(self) -> u64 {
        population(self.0)
    }

    /// Ascending.
    #[inline(always)]
    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        (0..8).flat_map(move |word| ones(self.0[word]).map(move |lane| 64 * word + lane))
    }

    /// The lowest so many of them.
    pub(crate) fn first(self, mut most: u64) -> Self {
        Self(self.0.map(|word| {
            let later = ones(word).nth(most.min(64) as usize);
            most = most.saturating_sub(word.count_ones().into());
            later.map_or(word, |lane| word & ((1 << lane) - 1))
        }))
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        (0..8).for_each(|word| self.0[word] = operation(self.0[word], other.0[word]));
        self
    }
}

impl BitAnd for Lanes {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        self.zip(other, u64::bitand)
    }
}

impl BitOr for Lanes {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        self.zip(other, u64::bitor)
    }
}

impl BitXor for Lanes {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        self.zip(other, u64::bitxor)
    }
}

impl Not for Lanes {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

impl BitAndAssign for Lanes {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl BitOrAssign for Lanes {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// Those of `lanes` in which all `lits` hold, given the words of each literal's variable.
#[inline]
pub(crate) fn having<'a, const WORDS: usize>(
    mut lanes: [u64; WORDS],
    lits: &[Lit],
    words_of: impl Fn(usize) -> &'a [u64; WORDS],
) -> [u64; WORDS] {
    for lit in lits {
        let flip = u64::from(!lit.is_positive()).wrapping_neg();
        let words = words_of(lit.var().index());
        lanes.iter_mut().zip(words).for_each(|(all, word)| *all &= word ^ flip);
    }
    lanes
}

/// The number of lanes.
pub(crate) fn population<const WORDS: usize>(lanes: [u64; WORDS]) -> u64 {
    lanes.iter().map(|word| u64::from(word.count_ones())).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_lanes_are_taken_across_words() {
        let lanes = Lanes([0b1010, 0, u64::MAX, 1 << 63, 0, 0, 0, 0]);
        assert_eq!(Vec::from_iter(lanes.iter().take(3)), [1, 3, 128]);
        assert_eq!(lanes.first(0), Lanes::NONE);
        assert_eq!(lanes.first(1), Lanes::only(1));
        assert_eq!(lanes.first(5).0[..4], [0b1010, 0, 0b111, 0]);
        assert_eq!(lanes.first(66).0[..4], [0b1010, 0, u64::MAX, 0]);
        assert_eq!(lanes.first(1000), lanes);
    }
}

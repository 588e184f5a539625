//! Many assignments at once, one in each bit of some words.

use ubcount_formula::Lit;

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

/// The lanes of one word, ascending.
#[inline(always)]
pub(crate) fn each(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// The first so many of `lanes`.
pub(crate) fn first<const WORDS: usize>(lanes: [u64; WORDS], mut most: u64) -> [u64; WORDS] {
    lanes.map(|word| {
        let later = each(word).nth(most.min(64) as usize);
        most = most.saturating_sub(word.count_ones().into());
        later.map_or(word, |lane| word & ((1 << lane) - 1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_lanes_are_taken_across_words() {
        let lanes = [0b1010, 0, u64::MAX, 1 << 63];
        assert_eq!(first(lanes, 0), [0; 4]);
        assert_eq!(first(lanes, 1), [0b10, 0, 0, 0]);
        assert_eq!(first(lanes, 5), [0b1010, 0, 0b111, 0]);
        assert_eq!(first(lanes, 66), [0b1010, 0, u64::MAX, 0]);
        assert_eq!(first(lanes, 1000), lanes);
    }
}

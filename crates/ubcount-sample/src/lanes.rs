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

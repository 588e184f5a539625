//! Unit propagation on all fields at once.

use pulp::bytemuck::cast_slice;
use pulp::{Simd, WithSimd};
use ubcount_formula::{Lit, ones_at};

use super::{Layout, Walk};

/// Makes true the literal at `bit`, without drawing consequences.
#[inline(always)]
pub(super) fn apply<S: Simd>(simd: S, layout: &Layout, state: &mut [u64], bit: usize) -> Lit {
    let (lit, start) = layout.options[bit];
    let (mask, _) = S::as_simd_u64s(&layout.masks[start as usize..][..state.len()]);
    for (word, &mask) in S::as_mut_simd_u64s(state).0.iter_mut().zip(mask) {
        *word = simd.and_u64s(*word, mask);
    }
    lit
}

/// Propagates in the state at a depth. Gives false on a conflict.
pub(super) struct Settle<'a>(pub(super) &'a mut Walk, pub(super) usize);

impl WithSimd for Settle<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Self(Walk { layout, states, units, made_true, operations, .. }, depth) = self;
        let state = &mut states[depth * units.len()..][..units.len()];
        let is_zero = |all: S::u64s| cast_slice::<_, u64>(&[all]).iter().fold(0, |a, b| a | b) == 0;
        loop {
            let [mut any_empty, mut any_unit] = [simd.splat_u64s(0); 2];
            let [words, lows, guards] =
                [&*state, &layout.lows, &layout.guards].map(S::as_simd_u64s);
            let inputs = words.0.iter().zip(lows.0).zip(guards.0);
            for (((&word, &lows), &guards), units) in inputs.zip(S::as_mut_simd_u64s(units).0) {
                // Subtracting 1 from a field takes its guard if it is empty, and else its lowest bit.
                let lowered = simd.sub_u64s(simd.or_u64s(word, guards), lows);
                let open = simd.and_u64s(word, guards);
                any_empty = simd.or_u64s(any_empty, simd.and_u64s(open, simd.not_u64s(lowered)));
                let rest = simd.or_u64s(simd.and_u64s(word, lowered), guards);
                *units = simd.and_u64s(open, simd.not_u64s(simd.sub_u64s(rest, lows)));
                any_unit = simd.or_u64s(any_unit, *units);
            }
            *operations += 16 + state.len();
            if !is_zero(any_empty) {
                return false;
            } else if is_zero(any_unit) {
                return true;
            }
            for index in layout.choices.len()..layout.pattern_words.start {
                for guard in ones_at(0, units[index]) {
                    // An earlier unit may have closed the field, or emptied it.
                    if state[index] >> guard & 1 == 0 {
                        continue;
                    }
                    let top = |word: u64| (word & ((1 << guard) - 1)).checked_ilog2();
                    let own =
                        top(state[index]).filter(|&bit| Some(bit) > top(layout.guards[index]));
                    let Some(bit) = own else { return false };
                    made_true.push(apply(simd, layout, state, 64 * index + bit as usize));
                    *operations += 16 + state.len() / 2;
                }
            }
        }
    }
}

/// Makes the state below `depth` that of the child in which the literal at `bit` is true. Returns
/// false on a conflict.
#[inline(always)]
pub(super) fn descend<S: Simd>(simd: S, walk: &mut Walk, depth: usize, bit: usize) -> bool {
    let (words, (lit, start)) = (walk.units.len(), walk.layout.options[bit]);
    let (parent, child) = walk.states[depth * words..][..2 * words].split_at_mut(words);
    let mask = &walk.layout.masks[start as usize..][..words];
    let inputs = S::as_simd_u64s(parent).0.iter().zip(S::as_simd_u64s(mask).0);
    for ((&word, &mask), child) in inputs.zip(S::as_mut_simd_u64s(child).0) {
        *child = simd.and_u64s(word, mask);
    }
    walk.made_true.clear();
    walk.made_true.push(lit);
    Settle(walk, depth + 1).with_simd(simd)
}

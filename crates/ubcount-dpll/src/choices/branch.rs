//! The finite-domain variable to branch on: the one with the most open neighbours for the square of its
//! domain's size (after dom/deg: Bessière and Régin, CP 1996). Above large subtrees the best few are also
//! propagated, and judged by what their children leave open.

use std::hint::select_unpredictable;

use pulp::{Simd, WithSimd};

use ubcount_formula::ones_at;

use super::Walk;
use super::layout::Field;
use super::propagate::descend;
use crate::effort::Effort;

/// One candidate is propagated for this many nodes that the subtree is expected to have.
const NODES_PER_LOOK: f32 = 30.0;
const MOST_LOOKS: usize = 20;
/// A child with a share s of its parent's slack is taken to have nodes^(1 − STEEPNESS·(1 − s)) nodes.
const STEEPNESS: f32 = 2.0;
const LEAST_SLACK: f32 = 8.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Brancher {
    effort: Effort,
    /// The candidates to propagate, each after its rank.
    ranking: Vec<(u32, usize)>,
}

/// Gives `None` at a leaf.
pub(super) struct Choose<'a>(pub(super) &'a mut Walk);

impl WithSimd for Choose<'_> {
    type Output = Option<Field>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<Field> {
        let (depth, open_count, walk) = (self.0.depth(), self.0.open_count() as usize, self.0);
        let Walk { layout, states, units, brancher, operations, is_steady, .. } = walk;
        let nodes = if *is_steady { 0.0 } else { brancher.effort.enter(!depth, 4 * open_count) };
        let looks = MOST_LOOKS.min((nodes / NODES_PER_LOOK) as usize);
        // A small subtree does not repay a look at more than a few choices of two.
        let mut patience = 1 + nodes as usize;
        let state = &states[depth * units.len()..];
        let open = &state[..layout.choices.len()];
        let (mut best, mut scanned) = ((0, 1, 0), 0);
        brancher.ranking.clear();
        'scan: for (index, (&fields, &choices)) in open.iter().zip(&layout.choices).enumerate() {
            for field in ones_at(index, fields & choices) {
                let Field { word, mask } = layout.fields[field];
                let square = (state[word] & mask).count_ones().pow(2);
                let row = &layout.neighbours[field * open.len()..][..open.len()];
                let degree: u32 = row.iter().zip(open).map(|(a, b)| (a & b).count_ones()).sum();
                let is_better = degree * best.1 > best.0 * square;
                best = select_unpredictable(is_better, (degree, square, field), best);
                if looks > 1 && degree > 0 {
                    brancher.ranking.push(((square << 16) / degree, field));
                }
                scanned += 1;
                patience -= usize::from((square == 4) & (degree > 0));
                if patience == 0 {
                    break 'scan;
                }
            }
        }
        *operations += 24 + scanned * (4 + open.len());
        if brancher.ranking.len() < 2 {
            return (best.0 > 0).then(|| layout.fields[best.2]);
        }
        brancher.ranking.sort_unstable();
        *operations += 16 * brancher.ranking.len();
        brancher.ranking.truncate(looks);
        Some(look_ahead(simd, walk, nodes))
    }
}

/// The candidate whose children seem to have the fewest nodes, where the node has about `nodes`.
#[inline(always)]
fn look_ahead<S: Simd>(simd: S, walk: &mut Walk, nodes: f32) -> Field {
    let (words, depth) = (walk.units.len(), walk.depth());
    let own = slack(walk, depth);
    // Only the four basic operations give the same result on every platform.
    let slope = STEEPNESS * (nodes as u64).ilog2() as f32 / own.max(LEAST_SLACK);
    let mut best = (f32::INFINITY, walk.layout.fields[walk.brancher.ranking[0].1]);
    for rank in 0..walk.brancher.ranking.len() {
        let (field, mut cost) = (walk.layout.fields[walk.brancher.ranking[rank].1], 0.0);
        for bit in ones_at(field.word, walk.states[depth * words + field.word] & field.mask) {
            if cost < best.0 && descend(simd, walk, depth, bit) {
                cost += half_to(slope * (own - slack(walk, depth + 1)));
                walk.operations += 16 + words;
            }
        }
        if cost < best.0 {
            best = (cost, field);
        }
    }
    best.1
}

/// About 2^−`power`, for a power that is not negative.
#[inline(always)]
fn half_to(power: f32) -> f32 {
    (0..3).fold(1.0 + power * (std::f32::consts::LN_2 / 8.0), |x, _| x * x).recip()
}

/// The literals beyond two of each open field, in the state at `depth`.
#[inline(always)]
fn slack(walk: &Walk, depth: usize) -> f32 {
    let state = &walk.states[depth * walk.units.len()..][..walk.layout.pattern_words.start];
    let (open, fields) = state.split_at(walk.layout.choices.len());
    let ones_in = |words: &[u64]| words.iter().map(|word| word.count_ones()).sum::<u32>();
    // An open field has its guard too.
    (ones_in(fields) - 3 * ones_in(open)) as f32
}

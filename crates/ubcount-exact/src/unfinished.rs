//! What the path of an unfinished depth-first search tells: a lower bound, and a guess at the work left
//! (after Kilby, Slaney, Thiébaux and Walsh, AAAI 2006).

use std::ops::Range;

use crate::number::Number;

/// Later branches gain from the cache, so progress is this power of the share of a tree that is done.
const PROGRESS_EXPONENT: f64 = 0.8;

/// One component on the path.
pub(crate) struct Level<'a, N> {
    /// The search's work when it was opened.
    pub(crate) start: u64,
    /// The share of its tree that lies before the current branch, and the share of that branch.
    pub(crate) shares: [f64; 2],
    /// The places of that branch's parts: the first, and the first that is not begun.
    pub(crate) first_part: usize,
    pub(crate) next_part: usize,
    /// The count of its finished branch, and the product of the current one's finished parts.
    pub(crate) total: &'a N,
    pub(crate) product: &'a N,
}

/// What the finished branches count. `path` starts at the deepest level. A part that is not begun may
/// have no model, so its branch adds nothing.
pub(crate) fn proven<'a, N: Number>(
    path: impl Iterator<Item = Level<'a, N>>,
    part_count: usize,
) -> N {
    let (mut below, mut end) = (N::ONE, part_count);
    for Level { first_part, next_part, total, product, .. } in path {
        if next_part == end {
            below.multiply(product)
        } else {
            below = N::ZERO
        }
        below.add(total);
        end = first_part;
    }
    below
}

/// The work left after `work`, which may be infinite. `path` starts at the deepest level. Each level
/// that has had a good part of the work gives a guess, and the greatest counts.
pub(crate) fn work_left<'a, N: 'a>(
    path: impl Iterator<Item = Level<'a, N>>,
    part_count: usize,
    size_of_part: impl Fn(usize) -> usize,
    work: u64,
) -> f64 {
    // The work on a part grows much faster than its size.
    let weight =
        |parts: Range<usize>| parts.map(|at| (size_of_part(at) as f64).powi(3)).sum::<f64>();
    let (mut done, mut end, mut left) = (0.0, part_count, 0.0);
    for Level { start, shares: [before, current], first_part, next_part, .. } in path {
        if first_part < end {
            let part = next_part.max(first_part + 1) - 1;
            let passed = weight(first_part..part) + done * weight(part..part + 1);
            done = passed / weight(first_part..end).max(1.0);
        }
        (done, end) = (before + current * done, first_part);
        if 4 * (work - start) >= work {
            left = f64::max(left, (work - start) as f64 * (done.powf(-PROGRESS_EXPONENT) - 1.0));
        }
    }
    left
}

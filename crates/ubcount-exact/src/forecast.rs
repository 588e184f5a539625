//! A guess at the work that a depth-first search has left, from its path (after Kilby, Slaney,
//! Thiébaux and Walsh, AAAI 2006).

use std::ops::Range;

/// Later branches gain from the cache, so progress is this power of the share of a tree that is done.
const PROGRESS_EXPONENT: f64 = 0.8;

/// One component on the path.
pub(crate) struct Level {
    /// The search's work when it was opened.
    pub(crate) start: u64,
    /// The share of its tree that lies before the current branch, and the share of that branch.
    pub(crate) shares: [f64; 2],
    /// The places of that branch's parts: the first, and the first that is not begun.
    pub(crate) first_part: usize,
    pub(crate) next_part: usize,
}

/// The work left after `work`, which may be infinite. `path` starts at the deepest level. Each level
/// that has had a good part of the work gives a guess, and the greatest counts.
pub(crate) fn work_left(
    path: impl Iterator<Item = Level>,
    part_count: usize,
    size_of_part: impl Fn(usize) -> usize,
    work: u64,
) -> f64 {
    // The work on a part grows much faster than its size.
    let weight =
        |parts: Range<usize>| parts.map(|at| (size_of_part(at) as f64).powi(3)).sum::<f64>();
    let (mut done, mut end, mut left) = (0.0, part_count, 0.0);
    for Level { start, shares: [before, current], first_part, next_part } in path {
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

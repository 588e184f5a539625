//! Every tuning value of the crate.

/// A bag of more variables says nothing about where to branch, and costs much to find.
pub(crate) const MOST_NEIGHBOURS: u32 = 64;
/// Domain sizes are weighed by their logarithms in these units, which tell 5 values from 6.
pub(crate) const UNITS_PER_BIT: u32 = 4;

/// Further orders are tried until they have taken this fraction of the best one's work, or this many.
pub(crate) const PLANNING_DIVISOR: f64 = 4.0;
pub(crate) const MOST_ORDERS: u32 = 64;
/// If none of this many is narrow enough, none will be.
pub(crate) const FIRST_ORDERS: u32 = 2;

/// Each step of a walk down a tree decomposition costs a pass over all that is below. A jump to the
/// centre of a subtree halves that, but may multiply the components by the assignments to the centre's
/// bag. It is made if the subtree has this many variables for each such assignment.
pub(crate) const LONGEST_WALK: usize = 8;

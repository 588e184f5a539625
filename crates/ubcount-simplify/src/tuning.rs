//! Every tuning value. An *effort* is a technique's work limit for each literal of the formula.

/// Added to a formula's size before an effort is applied, so that small formulas are finished.
pub(crate) const BASE_SIZE: u64 = 2_000;

/// The most literals ever stored, far enough below 2^32 that no step can overflow an offset.
pub(crate) const MAX_FOOTPRINT: usize = 1 << 30;

/// A longer constraint is rewritten only when the short ones are done: rewriting it for each
/// variable that it loses would be quadratic.
pub(crate) const LONG_CONSTRAINT: usize = 32;

/// Bounds the rewriting of long constraints that keep making each other stale.
pub(crate) const SETTLE_EFFORT: u64 = 100;

/// Equivalences and structural hashing take a few passes; this stops only degenerate cascades.
pub(crate) const NORMALIZE_EFFORT: u64 = 100;

/// A variable in more clauses is not tried as a gate's output: every change near it would rescan it.
pub(crate) const MAX_GATE_OCCURRENCES: usize = 2_000;

/// One pass of subsumption over a sparse formula takes under a tenth of this.
pub(crate) const SUBSUME_EFFORT: u64 = 100;

/// A clause whose rarest variable is in more clauses is not tried as a subsumer.
pub(crate) const MAX_SUBSUME_OCCURRENCES: usize = 1_000;

/// For all rounds of variable elimination together.
pub(crate) const ELIMINATE_EFFORT: u64 = 400;

/// The clauses that one elimination may add, round by round: cheap variables go first.
pub(crate) const GROWTHS: [usize; 3] = [0, 4, 8];

/// A variable in more clauses is eliminated only if it is pure.
pub(crate) const MAX_ELIMINATE_OCCURRENCES: usize = 200;

/// Longer resolvents propagate too late to be worth a variable.
pub(crate) const MAX_RESOLVENT: usize = 20;

/// Most clauses are shown not to be blocked by their first partner.
pub(crate) const BLOCK_EFFORT: u64 = 30;

/// A literal whose negation is in more clauses is not tried as a blocking literal.
pub(crate) const MAX_BLOCK_OCCURRENCES: usize = 1_000;

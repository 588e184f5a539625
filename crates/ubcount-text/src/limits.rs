//! The limits on input. They lie far above real use, so that a damaged file is refused quickly.

/// The largest variable number.
pub const VARIABLES: usize = 50_000_000;

/// The longest token outside comments, in bytes. Weights and the multiplier have their own limits.
pub const TOKEN_BYTES: usize = 1024;

/// The most binary digits in a multiplier: some three million decimal ones.
pub const MULTIPLIER_BITS: usize = 10_000_000;

/// The longest weight, or multiplier that is not whole, in bytes.
pub const WEIGHT_BYTES: usize = 1_000_000;

/// The largest exponent of ten that is written after a weight's `e`, in either direction.
pub const WEIGHT_EXPONENT: usize = 10_000;

/// The most projected variables without a `w` line in Cachet's format. Each gets weights, so they
/// take memory but no room in the file.
pub const UNLISTED_VARIABLES: usize = 2_000_000;

/// The most values of one variable of a network.
pub const DOMAIN_VALUES: usize = 65_536;

/// The most values of all variables of a network together, and the most inputs, latches and outputs
/// of a circuit. Each gets a name, so they take memory but may take no room in the file.
pub const NAMES: usize = 5_000_000;

/// The most entries in all tables of a network together.
pub const TABLE_ENTRIES: usize = 50_000_000;

/// The most bits in one bit-vector.
pub const WIDTH: usize = 1 << 20;

/// The deepest nesting of a term.
pub const DEPTH: usize = 2_000_000;

/// The most operators and operands that the calls of defined functions may expand to.
pub const EXPANDED_TERMS: usize = 5_000_000;

/// The most gates in a circuit. For bit-vectors they are estimated before any is made.
pub const GATES: usize = 50_000_000;

/// The most text that a compressed input may hold, in bytes.
pub const DECOMPRESSED_BYTES: u64 = 4 << 30;

/// How many times its own size a compressed input may grow to, once past
/// [`EXPANSION_GRACE_BYTES`]. Clauses differ from each other, which keeps real formulas far below.
pub const EXPANSION: u64 = 500;

/// The text size, in bytes, up to which [`EXPANSION`] does not apply.
pub const EXPANSION_GRACE_BYTES: u64 = 256 << 20;

/// The most memory that an xz, lzma or zstd stream may ask for, in bytes. `xz -9` needs a quarter of it.
pub const DECODER_BYTES: u64 = 256 << 20;

/// The most layers of compression. Two occur when a server compresses a download again.
pub const LAYERS: usize = 3;

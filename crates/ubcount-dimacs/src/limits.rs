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

//! The limits on input. They lie far above real use, so that a damaged file is refused quickly.

/// The largest variable number.
pub const VARIABLES: usize = 50_000_000;

/// The longest token outside comments, in bytes. The multiplier has its own limit.
pub const TOKEN_BYTES: usize = 1024;

/// The most binary digits in a multiplier: some three million decimal ones.
pub const MULTIPLIER_BITS: usize = 10_000_000;

/// The most text that a compressed input may hold, in bytes.
pub const DECOMPRESSED_BYTES: u64 = 4 << 30;

/// How many times its own size a compressed input may grow to, once past
/// [`EXPANSION_GRACE_BYTES`]. Clauses differ from each other, which keeps real formulas far below.
pub const EXPANSION: u64 = 500;

/// The text size, in bytes, up to which [`EXPANSION`] does not apply.
pub const EXPANSION_GRACE_BYTES: u64 = 256 << 20;

/// The most memory that an xz or zstd stream may ask for, in bytes. `xz -9` needs a quarter of it.
pub const DECODER_BYTES: u64 = 256 << 20;

/// The most layers of compression. Two occur when a server compresses a download again.
pub const LAYERS: usize = 3;

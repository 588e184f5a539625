//! Every tuning value of the crate. Work is in the units of `Budget`.

/// An order with a wider product would take days.
pub(crate) const WIDEST: u32 = 40;
/// A longer clause or XOR becomes a chain. The table of a shorter one fits in a word.
pub(crate) const LONGEST_CONSTRAINT: usize = 6;

/// The work of a bucket apart from its entries.
pub(crate) const BUCKET_WORK: f64 = 150.0;
/// The work of an entry of doubles that comes from one table of its size, and of one that takes gathering
/// and fresh memory. Then that of an entry in any other algebra.
pub(crate) const DOUBLE_WORK: [f64; 2] = [0.07, 0.7];
pub(crate) const GENERIC_WORK: f64 = 3.0;
/// A whole number takes a further unit, and 8 bytes, for this many bits.
pub(crate) const BITS_PER_WORK: f64 = 256.0;

/// The kernel takes a product in blocks of up to 2^this entries, which stay in the first cache.
pub(crate) const BLOCK_BITS: usize = 9;
/// Small tables are multiplied beforehand into one that has this many variables beyond a block's.
pub(crate) const SPREAD_BITS: usize = 4;
/// The result is written in pieces of 2^this entries, of which a thread takes so many at a time.
pub(crate) const PIECE_BITS: usize = 12;
pub(crate) const PIECES_PER_TASK: usize = 8;
/// So many tables of the greatest size are alive at once, as a rule: two read, one written, one spare.
pub(crate) const LIVE_TABLES: usize = 4;

//! Every tuning value of the crate. Work is in the units of `Budget`.

/// An order with a table of over 2^this entries would take days.
pub(crate) const WIDEST: u32 = 40;

/// A clause or gate gets a table if that has few variables and cells, or few cells for each clause or gate
/// that shares it. A chain of small tables costs less than a large one that is nearly empty.
pub(crate) const SMALL_ARITY: usize = 6;
pub(crate) const SMALL_TABLE: usize = 4096;
pub(crate) const CELLS_PER_MEMBER: usize = 64;
/// The work of translating one literal of a clause.
pub(crate) const TRANSLATION_WORK: usize = 10;
/// Pruning looks at a factor at most this often, which keeps it linear, and at so many cells for a unit.
pub(crate) const PRUNING_VISITS: u32 = 16;
pub(crate) const CELLS_PER_WORK: usize = 4;

/// The work of a bucket and of each of its factors, apart from their entries.
pub(crate) const BUCKET_WORK: f64 = 70.0;
pub(crate) const FACTOR_WORK: f64 = 20.0;
/// For doubles: the work of an entry of a product; its further work unless one large table becomes another
/// of its size; and that of an entry of a message that is longer than the cache holds.
pub(crate) const DOUBLE_WORK: [f64; 3] = [0.03, 0.025, 0.05];
pub(crate) const CACHED: f64 = (1 << 19) as f64;
/// The work of the page faults for an entry of fresh memory.
pub(crate) const FRESH_WORK: f64 = 0.25;
/// Shorter tables gain nothing from slicing.
pub(crate) const LEAST_SLICED: f64 = (1 << 16) as f64;
/// The work of multiplying and adding a pair of entries in any other algebra.
pub(crate) const GENERIC_WORK: f64 = 3.0;
/// A whole number takes a further unit, and 8 bytes, for this many bits.
pub(crate) const BITS_PER_WORK: f64 = 256.0;
/// The work of a draw for each variable, factor and literal.
pub(crate) const DRAW_WORK: f64 = 0.7;
/// The pass back takes this many times the work of the count.
pub(crate) const PASS_BACK_WORK: f64 = 2.0;

/// A product of up to this many entries is not worth the set-up of blocks.
pub(crate) const SMALL_PRODUCT: usize = 128;
/// The kernel takes a product in blocks of about this many entries, which stay in the first cache.
pub(crate) const BLOCK: usize = 512;
/// Small tables are multiplied beforehand into one of up to this many entries, which stays in the second.
pub(crate) const SPREAD: usize = 8192;
/// Blocks come in chunks of about this many entries, of which a thread takes so many at a time.
pub(crate) const CHUNK: usize = 8192;
pub(crate) const CHUNKS_PER_TASK: usize = 8;

/// A table with fewer than this share of entries above 0 is stored sparse for a join. So many entries tell.
pub(crate) const SPARSE_SHARE: f64 = 0.25;
pub(crate) const DENSITY_PROBES: usize = 256;
/// A bucket of less work than this is not worth a look at its zeros.
pub(crate) const LEAST_JOINED: f64 = 1000.0;
/// A join tries about so many values for each entry of its product, each at this work. So it pays where
/// about one entry in 80 is not 0.
pub(crate) const JOIN_STEPS_PER_ENTRY: f64 = 3.5;
pub(crate) const JOIN_STEP_WORK: f64 = 1.3;
/// A join cannot pause, so that of a trial ends within about a second.
pub(crate) const MOST_JOIN_STEPS: f64 = 1e8;
/// Sliced tables of more work than the first come after a trial without slices. That gets this fraction of
/// their work, up to some seconds.
pub(crate) const LEAST_TRIAL: f64 = 2e7;
pub(crate) const TRIAL_DIVISOR: f64 = 4.0;
pub(crate) const MOST_TRIAL: f64 = 1e9;
/// The indices of a sparse table must fit in a word.
pub(crate) const WIDEST_SPARSE: u32 = 56;

//! How distinct projections are told apart. A projection is known by its *key*: its values on the
//! projected variables that the others do not determine.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::key_set::KeySet;
use crate::tuning::exhaustive_seen::{
    BITMAP_BITS_PER_ASSIGNMENT, BITMAP_KEYS_PER_WORK, MAX_BITMAP_KEY,
};

#[derive(Debug)]
pub(super) enum Seen {
    /// Each model has its own projection, so nothing is stored.
    Nothing,
    Bitmap(Bitmap),
    Table(KeySet),
}

impl Seen {
    /// Storage for at most `assignments` keys of `bits` bits.
    pub(super) fn for_keys(bits: usize, assignments: u64) -> Self {
        if bits <= MAX_BITMAP_KEY && 1 << bits <= assignments * BITMAP_BITS_PER_ASSIGNMENT {
            // Zeros from the allocator cost nothing until their pages are touched.
            let words = vec![0; (1usize << bits).div_ceil(64)];
            Self::Bitmap(Bitmap(words.into_iter().map(AtomicU64::new).collect()))
        } else {
            Self::Table(KeySet::new(bits))
        }
    }

    /// The words in a stored key.
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Bitmap(_) => 1,
            Self::Table(table) => table.width(),
        }
    }

    /// The work of inserting so many keys.
    pub(super) fn work(&self, keys: usize) -> u64 {
        match self {
            Self::Bitmap(_) => (keys / BITMAP_KEYS_PER_WORK) as u64,
            _ => (keys * self.width()) as u64,
        }
    }

    /// The memory in use. It depends on the keys alone, not on the order of their insertion.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Bitmap(bitmap) => size_of_val(&bitmap.0[..]),
            Self::Table(table) => table.bytes(),
        }
    }
}

/// A set of short keys that threads share.
#[derive(Debug)]
pub(super) struct Bitmap(Vec<AtomicU64>);

impl Bitmap {
    /// Returns true for exactly one insertion of each key.
    #[inline(always)]
    pub(super) fn insert(&self, key: u64) -> bool {
        let (word, bit) = (&self.0[key as usize / 64], 1 << (key % 64));
        word.load(Ordering::Relaxed) & bit == 0 && word.fetch_or(bit, Ordering::Relaxed) & bit == 0
    }
}

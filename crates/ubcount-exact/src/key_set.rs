//! A set of bit strings of one length. They are stored and compared whole, so its size is exact.
//!
//! The set is split by hash into shards, each a flat table with linear probing. Threads first sort
//! many keys by shard, and then each fills whole shards: no locks, and a shard stays in the cache
//! while it is filled.

use std::ops::Range;

use rayon::prelude::*;

use crate::tuning::key_set::{LINES_PER_KEY, MIN_SLOTS};

/// Enough shards that one of ten million keys fits a second-level cache, and few enough that
/// sorting keys into them stays in the first level.
const SHARD_BITS: u32 = 8;
const SHARDS: usize = 1 << SHARD_BITS;

const WORDS_PER_CACHE_LINE: usize = 8;

#[derive(Debug)]
pub(crate) struct KeySet {
    /// The words in a key.
    width: usize,
    shards: Vec<Shard>,
}

/// Keys that wait to be inserted, by shard.
#[derive(Debug)]
pub(crate) struct Pending([Vec<u64>; SHARDS]);

impl Default for Pending {
    fn default() -> Self {
        Self([const { Vec::new() }; SHARDS])
    }
}

impl Pending {
    #[inline(always)]
    pub(crate) fn push(&mut self, key: impl Iterator<Item = u64> + Clone) {
        let shard = &mut self.0[shard_of(key.clone())];
        key.for_each(|word| shard.push(word));
    }
}

impl KeySet {
    pub(crate) fn new(bits: usize) -> Self {
        let width = bits.div_ceil(64).max(1);
        let shard = |_| Shard { words: vec![0; MIN_SLOTS * width], len: 0, has_zero: false };
        Self { width, shards: (0..SHARDS).map(shard).collect() }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn len(&self) -> u64 {
        self.shards.iter().map(|shard| shard.len as u64 + u64::from(shard.has_zero)).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.shards.iter().map(|shard| size_of_val(&shard.words[..])).sum()
    }

    /// The keys, in no useful order. That of all zeros may come with no word.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &[u64]> {
        self.shards.iter().flat_map(|shard| {
            let stored = shard.words.chunks_exact(self.width).filter(|key| !is_zero(key));
            stored.chain(shard.has_zero.then_some(&[][..]))
        })
    }

    pub(crate) fn contains(&self, key: &[u64]) -> bool {
        let shard = &self.shards[shard_of(key.iter().copied())];
        if is_zero(key) { shard.has_zero } else { !is_zero(&shard.words[shard.slot_of(key)]) }
    }

    /// Returns whether the key is new.
    pub(crate) fn insert_one(&mut self, key: &[u64]) -> bool {
        let shard = &mut self.shards[shard_of(key.iter().copied())];
        let before = (shard.len, shard.has_zero);
        shard.insert_all(key, self.width);
        (shard.len, shard.has_zero) != before
    }

    /// Moves the pending keys into the set.
    pub(crate) fn insert(&mut self, pending: &mut [&mut Pending]) {
        self.shards.par_iter_mut().enumerate().for_each(|(index, shard)| {
            let lists = pending.iter().map(|pending| &pending.0[index]);
            shard.fetch(lists.clone().map(Vec::len).sum::<usize>() / self.width);
            for keys in lists {
                // The common width gets code of its own.
                match self.width {
                    1 => shard.insert_all(keys, 1),
                    width => shard.insert_all(keys, width),
                }
            }
        });
        pending.iter_mut().flat_map(|pending| &mut pending.0).for_each(Vec::clear);
    }
}

#[derive(Debug)]
struct Shard {
    /// The slots, at most three quarters of them in use. All zeros is an empty slot.
    words: Vec<u64>,
    len: usize,
    has_zero: bool,
}

impl Shard {
    /// Brings the shard into the cache, if that pays for so many keys.
    fn fetch(&self, keys: usize) {
        let lines = self.words.iter().step_by(WORDS_PER_CACHE_LINE);
        if lines.len() <= keys * LINES_PER_KEY {
            std::hint::black_box(lines.fold(0, |all, word| all | word));
        }
    }

    #[inline(always)]
    fn insert_all(&mut self, keys: &[u64], width: usize) {
        for key in keys.chunks_exact(width) {
            if is_zero(key) {
                self.has_zero = true;
                continue;
            }
            self.len += usize::from(self.index(key));
            if 4 * self.len * width > 3 * self.words.len() {
                self.grow(width);
            }
        }
    }

    /// Where probing starts. It rises with the hash, so growing writes in sequence.
    #[inline(always)]
    fn home(&self, key: &[u64]) -> usize {
        let fraction = u128::from(hash(key.iter().copied()) << SHARD_BITS);
        ((fraction * (self.words.len() / key.len()) as u128) >> u64::BITS) as usize * key.len()
    }

    /// The words that hold a key that is not zero, or else the empty ones that would.
    #[inline(always)]
    fn slot_of(&self, key: &[u64]) -> Range<usize> {
        let mut start = self.home(key);
        loop {
            let slot = &self.words[start..start + key.len()];
            let difference = slot.iter().zip(key).fold(0, |all, (a, b)| all | (a ^ b));
            if std::hint::select_unpredictable(is_zero(slot), 0, difference) == 0 {
                return start..start + key.len();
            }
            start += key.len();
            if start == self.words.len() {
                start = 0;
            }
        }
    }

    /// Stores a key that is not zero. Returns whether it is new.
    #[inline(always)]
    fn index(&mut self, key: &[u64]) -> bool {
        let words = self.slot_of(key);
        let slot = &mut self.words[words];
        let is_new = is_zero(slot);
        slot.copy_from_slice(key);
        is_new
    }

    #[inline(always)]
    fn grow(&mut self, width: usize) {
        let larger = vec![0; 2 * self.words.len()];
        for key in std::mem::replace(&mut self.words, larger).chunks_exact(width) {
            if !is_zero(key) {
                self.index(key);
            }
        }
    }
}

#[inline(always)]
pub(crate) fn is_zero(key: &[u64]) -> bool {
    key.iter().fold(0, |all, word| all | word) == 0
}

#[inline(always)]
fn shard_of(key: impl Iterator<Item = u64>) -> usize {
    (hash(key) >> (u64::BITS - SHARD_BITS)) as usize
}

/// Only the high bits are well mixed.
#[inline(always)]
fn hash(key: impl Iterator<Item = u64>) -> u64 {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    key.fold(0, |hash, word| {
        let mixed = (hash ^ word).wrapping_mul(MIXER);
        (mixed ^ mixed >> 32).wrapping_mul(MIXER)
    })
}

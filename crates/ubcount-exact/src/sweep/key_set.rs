//! A set of bit strings of one length that many threads fill.
//!
//! Keys are stored and compared whole, so the size is exact. The set is split by hash into shards
//! with a lock each, and a thread inserts all its keys for a shard at once. A shard is a flat table
//! with linear probing, so an insertion touches one cache line, which is fetched ahead.

use std::sync::{Mutex, MutexGuard};

/// Enough shards that threads seldom wait, and that a growing one takes little extra memory.
const SHARD_BITS: u32 = 6;
const SHARDS: usize = 1 << SHARD_BITS;

/// How many keys have their slots fetched together: about the misses that a core keeps in flight.
const FETCHED_TOGETHER: usize = 32;

const MIN_SLOTS: usize = 16;

#[derive(Debug)]
pub(super) struct KeySet {
    /// The words in a key.
    width: usize,
    shards: Vec<Mutex<Shard>>,
}

/// Keys that wait to be inserted, by shard.
#[derive(Debug)]
pub(super) struct Pending([Vec<u64>; SHARDS]);

impl Default for Pending {
    fn default() -> Self {
        Self([const { Vec::new() }; SHARDS])
    }
}

impl Pending {
    #[inline(always)]
    pub(super) fn push(&mut self, key: impl Iterator<Item = u64> + Clone) {
        let shard = &mut self.0[(hash(key.clone()) >> (u64::BITS - SHARD_BITS)) as usize];
        key.for_each(|word| shard.push(word));
    }
}

impl KeySet {
    pub(super) fn new(bits: usize) -> Self {
        let width = bits.div_ceil(64).max(1);
        let shard = |_| Shard { words: vec![0; MIN_SLOTS * width], len: 0, has_zero: false };
        Self { width, shards: (0..SHARDS).map(shard).map(Mutex::new).collect() }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// The work of inserting so many keys.
    pub(super) fn work(&self, keys: usize) -> u64 {
        (keys * self.width) as u64 / 2
    }

    pub(super) fn len(&self) -> u64 {
        self.locked().map(|shard| shard.len as u64 + u64::from(shard.has_zero)).sum()
    }

    /// The memory in use. It depends on the keys alone, not on the order of their insertion.
    pub(super) fn bytes(&self) -> usize {
        self.locked().map(|shard| size_of_val(&shard.words[..])).sum()
    }

    /// Moves the pending keys into the set.
    pub(super) fn insert(&self, pending: &mut Pending) {
        // Busy shards are left for a second pass, so that threads do not queue behind each other.
        for waits in [false, true] {
            for (shard, keys) in self.shards.iter().zip(&mut pending.0) {
                if keys.is_empty() {
                    continue;
                }
                let guard = if waits { Some(lock(shard)) } else { shard.try_lock().ok() };
                match guard {
                    Some(mut shard) if self.width == 1 => shard.insert_all(keys, 1),
                    Some(mut shard) => shard.insert_all(keys, self.width),
                    None => continue,
                }
                keys.clear();
            }
        }
    }

    fn locked(&self) -> impl Iterator<Item = MutexGuard<'_, Shard>> {
        self.shards.iter().map(lock)
    }
}

fn lock(shard: &Mutex<Shard>) -> MutexGuard<'_, Shard> {
    shard.lock().expect("no worker panicked")
}

#[derive(Debug)]
struct Shard {
    /// The slots, at most three quarters of them in use. All zeros is an empty slot.
    words: Vec<u64>,
    len: usize,
    has_zero: bool,
}

impl Shard {
    #[inline(always)]
    fn insert_all(&mut self, keys: &[u64], width: usize) {
        for group in keys.chunks(FETCHED_TOGETHER * width) {
            let homes = group.chunks_exact(width).map(|key| self.words[self.home(key)]);
            std::hint::black_box(homes.fold(0, |all, word| all | word));
            for key in group.chunks_exact(width) {
                if is_zero(key) {
                    self.has_zero = true;
                } else if self.place(key) {
                    self.len += 1;
                    if 4 * self.len * width > 3 * self.words.len() {
                        self.grow(width);
                    }
                }
            }
        }
    }

    /// Where probing starts. It rises with the hash, so growing writes in sequence.
    #[inline(always)]
    fn home(&self, key: &[u64]) -> usize {
        let fraction = u128::from(hash(key.iter().copied()) << SHARD_BITS);
        ((fraction * (self.words.len() / key.len()) as u128) >> u64::BITS) as usize * key.len()
    }

    /// Stores a key that is not zero. Returns whether it is new.
    #[inline(always)]
    fn place(&mut self, key: &[u64]) -> bool {
        let mut start = self.home(key);
        loop {
            let slot = &mut self.words[start..start + key.len()];
            let is_new = is_zero(slot);
            if is_new | slot.iter().zip(key).all(|(a, b)| a == b) {
                slot.copy_from_slice(key);
                return is_new;
            }
            start += key.len();
            if start == self.words.len() {
                start = 0;
            }
        }
    }

    #[inline(always)]
    fn grow(&mut self, width: usize) {
        let larger = vec![0; 2 * self.words.len()];
        for key in std::mem::replace(&mut self.words, larger).chunks_exact(width) {
            if !is_zero(key) {
                self.place(key);
            }
        }
    }
}

#[inline(always)]
fn is_zero(key: &[u64]) -> bool {
    key.iter().all(|&word| word == 0)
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

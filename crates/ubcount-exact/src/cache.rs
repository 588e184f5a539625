//! Counts of components, by their whole keys.
//!
//! Entries lie in order of insertion and each hash chain runs from new to old, so the newest
//! entries can be taken back in constant time each.

use std::hash::Hasher;

use rustc_hash::FxHasher;
use ubcount_numbers::{Algebra, Models};

const NONE: u32 = u32::MAX;

struct Entry<N> {
    count: Models<N>,
    /// The [`Cache::now`] of its insertion.
    serial: u64,
    key_start: u32,
    hash: u32,
    older: u32,
    /// Whether it was found since the last eviction.
    was_hit: bool,
}

pub(crate) struct Cache<N> {
    entries: Vec<Entry<N>>,
    keys: Vec<u8>,
    /// The newest entry for each hash value modulo their number, a power of two.
    buckets: Vec<u32>,
    now: u64,
    bytes: usize,
    byte_limit: usize,
    /// Entries moved since this was last charged.
    pub moves: u64,
}

pub(crate) fn hash(key: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(key);
    hasher.finish() as u32
}

/// The memory that an entry stands for, its share of the buckets included.
fn footprint(key_length: usize, count: &Models<impl Algebra>) -> usize {
    64 + key_length + if count.bits() > 128 { 32 + count.bits() / 7 } else { 0 }
}

impl<N: Algebra> Cache<N> {
    pub(crate) fn new(byte_limit: usize) -> Self {
        Self {
            entries: Vec::new(),
            keys: Vec::new(),
            buckets: vec![NONE; 16],
            now: 0,
            bytes: 0,
            // Offsets have 32 bits.
            byte_limit: byte_limit.min(3 << 30),
            moves: 0,
        }
    }

    /// The number of insertions so far.
    pub(crate) fn now(&self) -> u64 {
        self.now
    }

    fn key_range(&self, index: usize) -> std::ops::Range<usize> {
        let end = self.entries.get(index + 1).map_or(self.keys.len(), |e| e.key_start as usize);
        self.entries[index].key_start as usize..end
    }

    fn bucket(&self, hash: u32) -> usize {
        hash as usize & (self.buckets.len() - 1)
    }

    pub(crate) fn get(&mut self, key: &[u8], hash: u32) -> Option<&Models<N>> {
        let mut index = self.buckets[self.bucket(hash)] as usize;
        while let Some(entry) = self.entries.get(index) {
            if entry.hash == hash && self.keys[self.key_range(index)] == *key {
                self.entries[index].was_hit = true;
                return Some(&self.entries[index].count);
            }
            index = entry.older as usize;
        }
        None
    }

    pub(crate) fn insert(&mut self, key: &[u8], hash: u32, count: Models<N>) {
        if self.bytes > self.byte_limit {
            self.evict();
        }
        if 2 * self.entries.len() >= self.buckets.len() {
            self.rehash(2 * self.buckets.len());
        }
        self.bytes += footprint(key.len(), &count);
        let bucket = self.bucket(hash);
        let older = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        let key_start = self.keys.len() as u32;
        self.entries.push(Entry {
            count,
            serial: self.now,
            key_start,
            hash,
            older,
            was_hit: false,
        });
        self.keys.extend_from_slice(key);
        self.now += 1;
    }

    /// Takes back what was inserted since [`now`](Self::now) was `time`.
    pub(crate) fn forget_since(&mut self, time: u64) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.serial >= time) {
            let bucket = self.bucket(entry.hash);
            self.buckets[bucket] = entry.older;
            self.bytes -= footprint(self.keys.len() - entry.key_start as usize, &entry.count);
            self.keys.truncate(entry.key_start as usize);
        }
    }

    /// Frees at least a third of the memory: keeps the newest entries, and old ones that were hit.
    fn evict(&mut self) {
        let allowance = self.byte_limit / 3;
        let (mut passed, mut kept, mut key_end, mut old_bytes) = (0, 0, 0, 0);
        let old_end = self.bytes - allowance;
        self.bytes = 0;
        for index in 0..self.entries.len() {
            let key = self.key_range(index);
            let entry = &mut self.entries[index];
            let size = footprint(key.len(), &entry.count);
            let was_hit = std::mem::take(&mut entry.was_hit);
            if passed >= old_end || was_hit && old_bytes + size <= allowance {
                old_bytes += size;
                self.bytes += size;
                entry.key_start = key_end as u32;
                self.keys.copy_within(key.clone(), key_end);
                key_end += key.len();
                self.entries.swap(kept, index);
                kept += 1;
            }
            passed += size;
        }
        self.moves += 2 * self.entries.len() as u64;
        self.entries.truncate(kept);
        self.keys.truncate(key_end);
        self.rehash(self.buckets.len());
    }

    fn rehash(&mut self, bucket_count: usize) {
        self.buckets.clear();
        self.buckets.resize(bucket_count, NONE);
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let bucket = &mut self.buckets[entry.hash as usize & (bucket_count - 1)];
            entry.older = std::mem::replace(bucket, index as u32);
        }
        self.moves += self.entries.len() as u64;
    }
}

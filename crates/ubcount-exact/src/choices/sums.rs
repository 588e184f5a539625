//! Without hidden variables, a node's count is the sum over its children, and a leaf's the product
//! over its domains. Nodes with equal keys have equal counts.

use pulp::bytemuck::cast_slice;
use ubcount_dpll::parts::{Domain, Walk};
use ubcount_formula::{Budget, Count};

use super::{Tally, Worker};
use crate::cache::{self, Cache};
use crate::number::Number;

/// A larger cache would miss the processor's, at the price of several nodes.
const MOST_CACHE_BYTES: usize = 4 << 20;
const LOOKUP_WORK: u64 = 10;
/// A node with fewer open fields is counted as fast as it is looked up.
const FEWEST_CACHED: u32 = 12;
/// After its trial, the cache stays in use while it has one in `LOOKUPS_PER_HIT` of the nodes. Puzzles
/// have a quarter, and random constraints none.
const TRIAL_LOOKUPS: u64 = 20_000;
const LOOKUPS_PER_HIT: u64 = 12;
const EXACT_WAYS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A node on the path.
struct Frame<N> {
    /// The weight of the literals that became true on the way from its parent.
    weight: N,
    /// The count of its finished children.
    total: N,
    /// The hash of its key, if its count is to be cached.
    hash: Option<u32>,
}

pub(super) struct Sums<N> {
    /// By literal. Empty without weights.
    weights: Vec<N>,
    cache: Cache<N>,
    cache_bytes: usize,
    /// Its look-ups, and the hits among them.
    record: [u64; 2],
    /// One for each fork, below one for the whole.
    frames: Vec<Frame<N>>,
    is_at_new_node: bool,
}

impl<N: Number> Sums<N> {
    pub(super) fn new(weights: &[Count], bytes: usize) -> Self {
        let cache_bytes = bytes.min(MOST_CACHE_BYTES);
        Self {
            weights: weights.iter().map(N::of).collect(),
            cache: Cache::new(cache_bytes),
            cache_bytes,
            record: [0; 2],
            frames: vec![Frame { weight: N::ONE, total: N::ZERO, hash: None }],
            is_at_new_node: true,
        }
    }

    fn enter(&mut self, walk: &mut Walk, budget: &mut Budget) {
        let mut weight = N::ONE;
        for lit in walk.made_true.iter().filter(|_| !self.weights.is_empty()) {
            weight.multiply(&self.weights[lit.code()]);
            budget.spend(1 + weight.bits() as u64 / 128);
        }
        let [lookups, hits] = self.record;
        walk.is_steady = hits * LOOKUPS_PER_HIT > lookups;
        let is_cached =
            (walk.is_steady || lookups < TRIAL_LOOKUPS) && walk.open_count() >= FEWEST_CACHED;
        let key = cast_slice(walk.key());
        let hash = is_cached.then(|| cache::hash(key));
        if let Some(hash) = hash {
            budget.spend(LOOKUP_WORK + std::mem::take(&mut self.cache.moves));
            let known = self.cache.get(key, hash).cloned();
            self.record = [lookups + 1, hits + u64::from(known.is_some())];
            if let Some(count) = known {
                return self.add(count, &weight, budget);
            }
        }
        if walk.fork() {
            return self.frames.push(Frame { weight, total: N::ZERO, hash });
        }
        let (mut count, ways) = (N::ONE, walk.ways());
        if self.weights.is_empty() && ways < EXACT_WAYS {
            count = N::of(&(ways as u64).into());
        } else {
            walk.domains().for_each(|domain| count.multiply(&self.weight_of(domain, budget)));
        }
        self.add(count, &weight, budget);
    }

    fn weight_of(&self, domain: Domain<'_>, budget: &mut Budget) -> N {
        if self.weights.is_empty() {
            return N::of(&u64::from(domain.size()).into());
        }
        let mut sum = N::ZERO;
        domain.lits().for_each(|lit| sum.add(&self.weights[lit.code()]));
        budget.spend(u64::from(domain.size()));
        sum
    }

    #[inline]
    fn add(&mut self, mut count: N, weight: &N, budget: &mut Budget) {
        if !self.weights.is_empty() {
            count.multiply(weight);
            budget.spend(2 + count.bits() as u64 / 64);
        }
        self.frames.last_mut().expect("the first frame stays").total.add(&count);
    }
}

impl<N: Number> Tally for Sums<N> {
    fn advance(&mut self, walk: &mut Walk, budget: &mut Budget) -> bool {
        while !budget.is_exhausted() {
            if self.is_at_new_node {
                self.enter(walk, budget);
            }
            if walk.depth() == 0 {
                return true;
            }
            self.is_at_new_node = walk.step(budget);
            if let Some(Frame { weight, total, hash }) =
                self.frames.pop_if(|_| !self.is_at_new_node)
            {
                if let Some(hash) = hash {
                    self.cache.insert(cast_slice(walk.key()), hash, total.clone());
                }
                self.add(total, &weight, budget);
            }
        }
        false
    }

    fn split_off(&mut self, walk: &mut Walk) -> Option<Worker> {
        let other = walk.split_off()?;
        // Neither has the whole count of a node that they share.
        let shared = self.frames[..=other.depth()].iter_mut().map(|frame| {
            frame.hash = None;
            Frame { weight: frame.weight.clone(), total: N::ZERO, hash: None }
        });
        let tally = Self {
            frames: shared.collect(),
            weights: self.weights.clone(),
            cache: Cache::new(self.cache_bytes),
            is_at_new_node: false,
            ..*self
        };
        Some(Worker { walk: other, tally: Box::new(tally) })
    }

    fn so_far(&self) -> Count {
        let add = |mut below: N, frame: &Frame<N>| {
            below.add(&frame.total);
            below.multiply(&frame.weight);
            below
        };
        self.frames.iter().rev().fold(N::ZERO, add).to_count()
    }
}

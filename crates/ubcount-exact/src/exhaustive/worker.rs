//! Simulates chunks on one thread, and turns the lanes of each block into keys.

use pulp::{Arch, Simd, WithSimd};
use ubcount_circuit::{Block, LANES, Simulator};
use ubcount_formula::{Budget, Var, ones};

use super::batches::{Batches, Chunk};
use super::seen::Seen;
use crate::key_set::{Pending, is_zero};
use crate::tuning::exhaustive_worker::{READ_WORK, STEP_WORK, TRANSPOSE_WORK};

/// The most work that a block takes beyond its simulation.
pub(super) fn block_work(seen: &Seen) -> u64 {
    STEP_WORK + (READ_WORK + TRANSPOSE_WORK) * seen.width() as u64 + seen.work(LANES)
}

/// 64 blocks: first one for each of 64 variables, then transposed, so that word `w` of block `b`
/// holds those variables in lane `64 w + b`.
type Tile = [Block; 64];

#[derive(Debug)]
pub(super) struct Worker {
    simulator: Simulator,
    /// Keys for a table, which takes them after the round.
    pub(super) pending: Pending,
}

impl Worker {
    pub(super) fn new(simulator: Simulator) -> Self {
        Self { simulator, pending: Pending::default() }
    }

    /// Sweeps a chunk. Returns the number of new projections, apart from pending ones, the work,
    /// and whether the circuit left a variable open on some input.
    pub(super) fn run(
        &mut self,
        batches: &Batches,
        chunk: &Chunk,
        key: &[Var],
        seen: &Seen,
    ) -> (u64, u64, bool) {
        let mut is_doubtful = false;
        let (mut found, mut budget, arch) = (0, Budget::unlimited(), Arch::new());
        let mut last = LastBlock { alive: Block::default(), values: vec![[0; 8]; key.len()] };
        let mut tiles = vec![[Block::default(); 64]; seen.width()];
        batches.for_each_block(chunk, &mut self.simulator, |simulator, used| {
            let allowed = simulator.run(&mut budget);
            let alive: Block = std::array::from_fn(|word| allowed[word] & used[word]);
            budget.spend(STEP_WORK);
            is_doubtful |= alive.iter().zip(simulator.doubtful()).any(|(a, b)| a & b != 0);
            if matches!(seen, Seen::Nothing) {
                found += lane_count(alive) as u64;
            } else if !is_zero(&alive) {
                let (last, tiles) = (&mut last, &mut tiles[..]);
                let new = arch.dispatch(ReadKeys { simulator, key, alive, last, tiles });
                found += store(new, tiles, seen, &mut self.pending);
                let tile_work = READ_WORK + if is_zero(&new) { 0 } else { TRANSPOSE_WORK };
                budget.spend(tile_work * tiles.len() as u64 + seen.work(lane_count(new)));
            }
        });
        (found, budget.spent(), is_doubtful)
    }
}

/// Puts a block's keys in `tiles`, and gives the lanes whose key may be new.
struct ReadKeys<'a> {
    simulator: &'a Simulator,
    key: &'a [Var],
    alive: Block,
    last: &'a mut LastBlock,
    tiles: &'a mut [Tile],
}

impl WithSimd for ReadKeys<'_> {
    type Output = Block;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Block {
        let mut new = std::mem::replace(&mut self.last.alive, self.alive);
        for word in &mut new {
            *word = !*word;
        }
        for (old, &var) in self.last.values.iter_mut().zip(self.key) {
            let value = self.simulator.get(var);
            for word in 0..new.len() {
                new[word] |= old[word] ^ value[word];
            }
            *old = value;
        }
        for (word, alive) in new.iter_mut().zip(self.alive) {
            *word &= alive;
        }
        if !is_zero(&new) {
            transpose(&self.last.values, self.tiles);
        }
        new
    }
}

/// The last block with a model. The keys of its models are stored or pending.
struct LastBlock {
    alive: Block,
    values: Vec<Block>,
}

fn lane_count(lanes: Block) -> usize {
    lanes.iter().map(|word| word.count_ones() as usize).sum()
}

/// Swaps ever smaller off-diagonal squares, in eight 64 by 64 bit matrices at once.
#[inline(always)]
fn transpose(values: &[Block], tiles: &mut [Tile]) {
    let (filled, padding) = tiles.as_flattened_mut().split_at_mut(values.len());
    filled.copy_from_slice(values);
    padding.fill(Block::default());
    for tile in tiles {
        swap_squares::<32>(tile);
        swap_squares::<16>(tile);
        swap_squares::<8>(tile);
        swap_squares::<4>(tile);
        swap_squares::<2>(tile);
        swap_squares::<1>(tile);
    }
}

#[inline(always)]
fn swap_squares<const SIZE: usize>(tile: &mut Tile) {
    // The lower half of each run of 2 SIZE bits.
    let mask = u64::MAX / ((1 << SIZE) + 1);
    for upper in 0..tile.len() {
        if upper & SIZE == 0 {
            let (mut a, mut b) = (tile[upper], tile[upper | SIZE]);
            for word in 0..a.len() {
                let swapped = (a[word] >> SIZE ^ b[word]) & mask;
                a[word] ^= swapped << SIZE;
                b[word] ^= swapped;
            }
            (tile[upper], tile[upper | SIZE]) = (a, b);
        }
    }
}

/// Stores the keys of `lanes`. Returns how many are known to be new.
fn store(lanes: Block, tiles: &[Tile], seen: &Seen, pending: &mut Pending) -> u64 {
    let mut found = 0;
    match (seen, tiles) {
        (Seen::Bitmap(bitmap), [tile]) => {
            for_each_lane(lanes, |bit, word| found += u64::from(bitmap.insert(tile[bit][word])));
        }
        (_, [tile]) => {
            for_each_lane(lanes, |bit, word| pending.push([tile[bit][word]].into_iter()))
        }
        _ => for_each_lane(lanes, |bit, word| pending.push(tiles.iter().map(|t| t[bit][word]))),
    }
    found
}

#[inline(always)]
fn for_each_lane(lanes: Block, mut visit: impl FnMut(usize, usize)) {
    for (word, bits) in lanes.into_iter().enumerate() {
        ones(bits).for_each(|bit| visit(bit % 64, word));
    }
}

//! Simulates chunks on one thread, and turns the lanes of each block into keys.

use pulp::Arch;
use ubcount_circuit::{Block, Simulator};
use ubcount_formula::{Budget, Var};

use super::batches::{Batches, Chunk};
use super::key_set::{KeySet, Pending};

/// The work of moving to the next block, and of transposing 64 of its variables.
const STEP_WORK: u64 = 2;
const TRANSPOSE_WORK: u64 = 30;

/// The most work that a block takes beyond its simulation and the insertion of its keys.
pub(super) fn block_work(key: &[Var]) -> u64 {
    STEP_WORK + TRANSPOSE_WORK * key.len().div_ceil(64) as u64
}

/// 64 blocks: first one for each of 64 variables, then transposed, so that word `w` of block `b`
/// holds those variables in lane `64 w + b`.
type Tile = [Block; 64];

#[derive(Debug)]
pub(super) struct Worker {
    simulator: Simulator,
    pending: Pending,
}

impl Worker {
    pub(super) fn new(simulator: Simulator) -> Self {
        Self { simulator, pending: Pending::default() }
    }

    /// Adds the projections of the chunk to `seen`. Returns the number of models and the work done.
    pub(super) fn run(
        &mut self,
        batches: &Batches,
        chunk: &Chunk,
        key: &[Var],
        seen: Option<&KeySet>,
    ) -> (u64, u64) {
        let (mut models, mut budget, arch) = (0, Budget::unlimited(), Arch::new());
        let mut last = LastBlock { alive: Block::default(), values: vec![[0; 8]; key.len()] };
        let mut tiles = vec![[Block::default(); 64]; seen.map_or(0, KeySet::width)];
        batches.for_each_block(chunk, &mut self.simulator, |simulator, used| {
            let allowed = simulator.run(&mut budget);
            let alive: Block = std::array::from_fn(|word| allowed[word] & used[word]);
            budget.spend(STEP_WORK);
            models += lane_count(alive) as u64;
            let Some(seen) = seen.filter(|_| alive != Block::default()) else { return };
            arch.dispatch(
                #[inline(always)]
                || {
                    let new = last.replace(alive, key.iter().map(|&var| simulator.get(var)));
                    budget.spend(key.len() as u64 / 8);
                    if new != Block::default() {
                        transpose(&last.values, &mut tiles);
                        push_keys(new, &tiles, &mut self.pending);
                        budget.spend(block_work(key) + seen.work(lane_count(new)));
                    }
                },
            );
        });
        if let Some(seen) = seen {
            seen.insert(&mut self.pending);
        }
        (models, budget.spent())
    }
}

/// The last block with a model. Its keys are all pending.
struct LastBlock {
    alive: Block,
    values: Vec<Block>,
}

impl LastBlock {
    /// Moves on to the next block. Returns the lanes with a key that they did not have before.
    #[inline(always)]
    fn replace(&mut self, alive: Block, values: impl Iterator<Item = Block>) -> Block {
        let mut changed = std::mem::replace(&mut self.alive, alive).map(|word| !word);
        for (old, new) in self.values.iter_mut().zip(values) {
            changed = std::array::from_fn(|word| changed[word] | (old[word] ^ new[word]));
            *old = new;
        }
        std::array::from_fn(|word| changed[word] & alive[word])
    }
}

#[inline(always)]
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
        let (mut size, mut mask) = (32, u64::from(u32::MAX));
        while size > 0 {
            for square in tile.chunks_exact_mut(2 * size) {
                let (upper, lower) = square.split_at_mut(size);
                for (upper, lower) in upper.iter_mut().zip(lower) {
                    let (a, b) = (*upper, *lower);
                    let swapped: Block = std::array::from_fn(|w| (a[w] >> size ^ b[w]) & mask);
                    *upper = std::array::from_fn(|w| a[w] ^ swapped[w] << size);
                    *lower = std::array::from_fn(|w| b[w] ^ swapped[w]);
                }
            }
            size /= 2;
            mask ^= mask << size;
        }
    }
}

#[inline(always)]
fn push_keys(lanes: Block, tiles: &[Tile], pending: &mut Pending) {
    for (word, mut bits) in lanes.into_iter().enumerate() {
        while bits != 0 {
            let bit = bits.trailing_zeros() as usize % 64;
            bits &= bits - 1;
            match tiles {
                [tile] => pending.push(std::iter::once(tile[bit][word])),
                _ => pending.push(tiles.iter().map(|tile| tile[bit][word])),
            }
        }
    }
}

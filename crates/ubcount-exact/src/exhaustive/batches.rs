//! Arranges the paths of a diagram into full blocks, between which few inputs change.
//!
//! Going down the diagram, each node gathers the prefixes that its parents pass on. Any [`LANES`] of
//! them make a *batch*; the rest is passed on, and the last node makes a batch of what reaches it. So
//! each path has its prefix in exactly one batch. All prefixes of a batch allow the same suffixes:
//! a block has one prefix in each lane, and one suffix in all of them.

use std::ops::Range;

use ubcount_circuit::{Block, LANES, Simulator};
use ubcount_formula::Var;

use super::layers::Layers;
use crate::tuning::exhaustive_batches::{CHUNK_RUNS, CHUNK_WORK};

#[derive(Clone, Debug)]
struct Batch {
    layer: usize,
    node: usize,
    /// Places among the prefixes that the node gathered.
    prefixes: Range<usize>,
    suffixes: u64,
    /// The mean work for one suffix.
    block_work: u64,
}

/// Some of the blocks of one batch: the piece of work that a thread takes.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    batch: usize,
    /// Places in the lexicographic order of the suffixes.
    suffixes: Range<u64>,
}

/// Prefixes that a node passes along one edge.
#[derive(Clone, Debug)]
struct Inflow {
    parent: usize,
    value: bool,
    /// Their indices among the parent's prefixes.
    prefixes: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Batches {
    diagram: Layers,
    /// For each node, the number of its suffixes, and where its prefixes come from.
    suffixes: Vec<Vec<u64>>,
    inflows: Vec<Vec<Vec<Inflow>>>,
    batches: Vec<Batch>,
    /// The first batch and suffix that have not been taken.
    next: (usize, u64),
    chunk_work: u64,
}

impl Batches {
    /// `block_work` is the most that a block takes beyond its simulation.
    pub(super) fn new(diagram: Layers, simulator: &Simulator, block_work: u64) -> Self {
        let suffixes = diagram.sums(1, |_| 0);
        let works = diagram.sums(block_work, |layer| simulator.work_after(diagram.order()[layer]));
        let mut inflows: Vec<Vec<Vec<Inflow>>> =
            suffixes.iter().map(|nodes| vec![Vec::new(); nodes.len()]).collect();
        let mut batches = Vec::new();
        for (layer, nodes) in suffixes.iter().enumerate() {
            for (node, &suffixes) in nodes.iter().enumerate() {
                let passed = inflows[layer][node].iter().map(|inflow| inflow.prefixes.len());
                let gathered = if layer == 0 { 1 } else { passed.sum() };
                let edges = diagram.layers().get(layer).map(|edges| edges[node]);
                let kept = if edges.is_some() { gathered - gathered % LANES } else { gathered };
                let block_work = works[layer][node].saturating_add(simulator.work()) / suffixes;
                batches.extend((0..kept).step_by(LANES).map(|start| {
                    let prefixes = start..kept.min(start + LANES);
                    Batch { layer, node, prefixes, suffixes, block_work: block_work.max(1) }
                }));
                for (child, value) in edges.into_iter().flatten().zip([false, true]) {
                    if let Some(child) = child.filter(|_| kept < gathered) {
                        let inflow = Inflow { parent: node, value, prefixes: kept..gathered };
                        inflows[layer + 1][child as usize].push(inflow);
                    }
                }
            }
        }
        let chunk_work = CHUNK_WORK.max(CHUNK_RUNS * simulator.work());
        Self { diagram, suffixes, inflows, batches, next: (0, 0), chunk_work }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.next.0 == self.batches.len()
    }

    pub(super) fn remaining_work(&self) -> u64 {
        let taken = std::iter::once(self.next.1).chain(std::iter::repeat(0));
        (self.batches[self.next.0..].iter().zip(taken))
            .map(|(batch, taken)| (batch.suffixes - taken).saturating_mul(batch.block_work))
            .fold(0, u64::saturating_add)
    }

    /// The next chunks, worth about `work` in all.
    pub(super) fn take(&mut self, mut work: u64) -> Vec<Chunk> {
        let mut chunks = Vec::new();
        while work > 0 && !self.is_empty() {
            let (index, start) = self.next;
            let batch = &self.batches[index];
            let blocks = work.min(self.chunk_work).div_ceil(batch.block_work);
            let end = batch.suffixes.min(start + blocks);
            work = work.saturating_sub((end - start) * batch.block_work);
            self.next = if end == batch.suffixes { (index + 1, 0) } else { (index, end) };
            chunks.push(Chunk { batch: index, suffixes: start..end });
        }
        chunks
    }

    /// Sets the simulator's inputs to each block of `chunk` in turn, and calls `visit` with the
    /// lanes that are in use.
    pub(super) fn for_each_block(
        &self,
        chunk: &Chunk,
        simulator: &mut Simulator,
        mut visit: impl FnMut(&mut Simulator, Block),
    ) {
        let batch = &self.batches[chunk.batch];
        let (order, layers) = (self.diagram.order(), self.diagram.layers());
        for (&input, lanes) in order.iter().zip(self.prefix_blocks(batch)) {
            simulator.set(input, lanes);
        }
        let mut used = Block::default();
        fill(&mut used, 0..batch.prefixes.len());

        // The suffix so far: for each layer, the node and the value of its input.
        let mut path: Vec<(usize, bool)> = Vec::new();
        let (mut node, mut rank) = (batch.node, chunk.suffixes.start);
        for _ in chunk.suffixes.clone() {
            for layer in batch.layer + path.len()..layers.len() {
                let edges = layers[layer][node];
                let low = edges[0].map_or(0, |child| self.suffixes[layer + 1][child as usize]);
                let value = rank >= low;
                rank -= if value { low } else { 0 };
                set_all(simulator, order[layer], value);
                path.push((node, value));
                node = edges[usize::from(value)].expect("the rank is below the count") as usize;
            }
            visit(simulator, used);
            while let Some((parent, value)) = path.pop() {
                let layer = batch.layer + path.len();
                if let Some(child) = layers[layer][parent][1].filter(|_| !value) {
                    set_all(simulator, order[layer], true);
                    path.push((parent, true));
                    node = child as usize;
                    break;
                }
            }
        }
    }

    /// For each layer above the batch, the value of its input in each prefix.
    fn prefix_blocks(&self, batch: &Batch) -> Vec<Block> {
        let mut blocks = vec![Block::default(); batch.layer];
        // A node, some of its prefixes, and the lane of the first.
        let mut pending = vec![(batch.layer, batch.node, batch.prefixes.clone(), 0)];
        while let Some((layer, node, wanted, first_lane)) = pending.pop() {
            let mut offset = 0;
            for inflow in &self.inflows[layer][node] {
                let start = wanted.start.max(offset);
                let end = wanted.end.min(offset + inflow.prefixes.len());
                if start < end {
                    let lane = first_lane + start - wanted.start;
                    if inflow.value {
                        fill(&mut blocks[layer - 1], lane..lane + end - start);
                    }
                    let above = inflow.prefixes.start + start - offset;
                    pending.push((layer - 1, inflow.parent, above..above + end - start, lane));
                }
                offset += inflow.prefixes.len();
            }
        }
        blocks
    }
}

fn set_all(simulator: &mut Simulator, input: Var, value: bool) {
    simulator.set(input, [u64::from(value).wrapping_neg(); 8]);
}

fn fill(block: &mut Block, lanes: Range<usize>) {
    lanes.for_each(|lane| block[lane / 64] |= 1 << (lane % 64));
}

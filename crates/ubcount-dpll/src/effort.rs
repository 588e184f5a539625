//! How large the subtrees below nodes of each size have been, and so what a good choice is worth.

/// Sizes that differ by less than this share their statistics.
const BUCKET: usize = 4;
/// What a size that has never finished a subtree is taken to need.
const UNKNOWN_NODES: f32 = 64.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Effort {
    /// By bucket: a running mean of the nodes in a subtree.
    means: Vec<Option<f32>>,
    /// The nodes on the path: the open variables of the position, the bucket, and the time.
    path: Vec<(usize, usize, u64)>,
    time: u64,
}

impl Effort {
    /// Records a node with `candidates` to choose from, and returns the nodes to expect below it.
    /// A node with no fewer `open` variables than an earlier one is not below that, which is over.
    pub(crate) fn enter(&mut self, open: usize, candidates: usize) -> f32 {
        self.time += 1;
        while let Some((_, bucket, start)) = self.path.pop_if(|node| node.0 <= open) {
            let nodes = (self.time - start) as f32;
            let mean = self.means[bucket].get_or_insert(nodes);
            *mean += (nodes - *mean) / 8.0;
        }
        let bucket = candidates / BUCKET;
        self.means.resize(self.means.len().max(bucket + 1), None);
        self.path.push((open, bucket, self.time));
        self.means[bucket].unwrap_or(UNKNOWN_NODES)
    }
}

//! Which variables occur together.

use ubcount_formula::{Formula, PackedLists, Var};

/// Vertices, numbered from 0, and edges of any size: the variables of a formula, and the scopes of its
/// constraints.
#[derive(Clone, Debug)]
pub struct Hypergraph {
    pub(crate) vertex_count: usize,
    pub(crate) edges: PackedLists,
}

impl Hypergraph {
    /// The vertices of `edges` must be below `vertex_count`.
    pub fn new<E: IntoIterator<Item = usize>>(
        vertex_count: usize,
        edges: impl IntoIterator<Item = E>,
    ) -> Self {
        Self { vertex_count, edges: edges.into_iter().collect() }
    }

    /// Like [`new`](Self::new), with variables for vertices.
    pub fn of_scopes<S: IntoIterator<Item = Var>>(
        var_count: usize,
        scopes: impl IntoIterator<Item = S>,
    ) -> Self {
        Self::new(var_count, scopes.into_iter().map(|scope| scope.into_iter().map(Var::index)))
    }

    /// With an edge for each clause and XOR.
    pub fn of(formula: &Formula) -> Self {
        Self::of_scopes(formula.var_count(), formula.scopes())
    }

    /// For each vertex, when a breadth-first search from the rim of its component reaches it, from 1 on.
    /// The rim is where a search from another vertex ends, and `start` varies that other.
    pub fn breadth_first(&self, start: usize) -> Vec<u32> {
        let count = self.vertex_count;
        let edges_of = self.edges.transposed(count);
        let mut seen_in = vec![0; count];
        let mut search = |from: usize, round: u8| {
            let (mut reached, mut next) = (vec![from], 0);
            seen_in[from] = round;
            while let Some(&vertex) = reached.get(next) {
                next += 1;
                let near = edges_of.of(vertex).flat_map(|edge| self.edges.of(edge));
                reached.extend(
                    near.filter(|&vertex| std::mem::replace(&mut seen_in[vertex], round) != round),
                );
            }
            reached
        };
        let (mut ranks, mut reached) = (vec![0; count], 0);
        for first in (0..count).map(|offset| (start + offset) % count) {
            if ranks[first] == 0 {
                let rim = [1, 2]
                    .into_iter()
                    .fold(first, |from, round| search(from, round).pop().unwrap_or(from));
                for vertex in search(rim, 3) {
                    reached += 1;
                    ranks[vertex] = reached;
                }
            }
        }
        ranks
    }
}

//! Orders that sweep across the graph with a small front, and so give a path decomposition.
//!
//! The *front* is the vertices that are not yet taken, but share an edge with one that is. Each step takes
//! the vertex of the front that brings the fewest others into it, and the oldest of those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ubcount_formula::{Budget, PackedLists};

use crate::Hypergraph;

/// An order of all vertices.
pub struct Sweep {
    /// The vertices, as they are taken.
    pub order: Vec<u32>,
    /// The size of the front after each.
    pub fronts: Vec<u32>,
}

impl Hypergraph {
    /// For each vertex, its neighbours in the primal graph.
    pub fn neighbours(&self, budget: &mut Budget) -> PackedLists {
        let edges_of = self.edges.transposed(self.vertex_count);
        let mut seen_from = vec![usize::MAX; self.vertex_count];
        let neighbours = |vertex: usize| {
            seen_from[vertex] = vertex;
            budget.spend(
                edges_of.of(vertex).map(|edge| self.edges[edge].len() as u64).sum::<u64>() / 2,
            );
            let near = edges_of.of(vertex).flat_map(|edge| self.edges.of(edge));
            Vec::from_iter(
                near.filter(|&other| std::mem::replace(&mut seen_from[other], vertex) != vertex),
            )
        };
        (0..self.vertex_count).map(neighbours).collect()
    }
}

impl Sweep {
    /// Begins at `start`, in the graph with these [`neighbours`](Hypergraph::neighbours). Each further
    /// component begins at its next vertex.
    pub fn new(neighbours: &PackedLists, start: usize, budget: &mut Budget) -> Self {
        let count = neighbours.len();
        // By vertex: its neighbours beyond the front, and when it has entered the front.
        let mut beyond: Vec<u32> =
            (0..count).map(|vertex| neighbours[vertex].len() as u32).collect();
        let (mut ages, mut is_taken) = (vec![None; count], vec![false; count]);
        let (mut sweep, mut entered) = (Self { order: Vec::new(), fronts: Vec::new() }, 0u32);
        let mut queue = BinaryHeap::new();
        for first in (0..count).map(|offset| (start + offset) % count) {
            let mut arrivals = vec![first];
            loop {
                for vertex in arrivals.drain(..) {
                    if ages[vertex].is_some() {
                        continue;
                    }
                    ages[vertex] = Some(entered);
                    entered += 1;
                    neighbours.of(vertex).for_each(|other| beyond[other] -= 1);
                    let waiting =
                        neighbours.of(vertex).chain([vertex]).filter(|&other| !is_taken[other]);
                    queue.extend(
                        waiting.filter_map(|other| {
                            Some(Reverse((beyond[other], ages[other]?, other)))
                        }),
                    );
                    budget.spend(4 + 3 * neighbours[vertex].len() as u64);
                }
                // The number only falls, so a vertex's newest entry comes first.
                let Some(Reverse((_, _, vertex))) = queue.pop() else { break };
                if !std::mem::replace(&mut is_taken[vertex], true) {
                    arrivals.extend(neighbours.of(vertex));
                    sweep.order.push(vertex as u32);
                    sweep.fronts.push(entered + beyond[vertex] - sweep.order.len() as u32);
                }
            }
        }
        sweep
    }
}

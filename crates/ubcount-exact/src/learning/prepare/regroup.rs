//! Rebuilds wide conjunctions and parities so that they follow the shape of the rest.
//!
//! A chain of gates that takes its operands in a careless order ties distant parts of a circuit
//! together. So each tree of gates with one operator is flattened to a single vertex, the graph is
//! eliminated, and operands are combined where they meet in the elimination tree. At most one
//! partial result then crosses each edge of that tree.

use ubcount_formula::Var;
use ubcount_graph::{Elimination, Hypergraph, MinFill};

use crate::learning::network::{Network, Node};
use crate::learning::prepare::flatten::Flat;
use crate::learning::truth_table::{Scope, Table};

/// The flattened trees of a network, which lacks them until [`rebuild`](Self::rebuild).
pub(crate) struct Regrouping {
    /// Each tree with its vertex: its output, or one beyond the variables for a constraint.
    flats: Vec<(Flat, Var)>,
}

impl Regrouping {
    /// Takes the trees out, if there are any. Returns them with the graph to eliminate.
    pub(crate) fn new(network: &mut Network) -> Option<(Self, MinFill)> {
        let mut vertex_count = network.wires.len();
        let (mut flats, mut cliques) = (Vec::new(), Vec::new());
        for flat in network.flats() {
            let vertex = flat.output.unwrap_or(Var::from_index(vertex_count));
            vertex_count += usize::from(flat.output.is_none());
            for &index in &flat.nodes {
                if let Some(output) = network.remove(index).output {
                    network.wires[output.index()].is_gone = true;
                }
            }
            cliques.extend(flat.operands.iter().map(|operand| clique(operand, vertex)));
            flats.push((flat, vertex));
        }
        if flats.is_empty() {
            return None;
        }
        cliques.extend(network.nodes.iter().flatten().map(Node::scope));
        Some((Self { flats }, MinFill::new(Hypergraph::of_scopes(vertex_count, cliques))))
    }

    /// Puts the trees back, shaped by an elimination of the graph.
    pub(crate) fn rebuild(self, network: &mut Network, elimination: &Elimination) {
        let times = elimination.times();
        let last = elimination.order.len();
        let time = |vertex: usize| times[vertex].min(last);
        let mut buckets = vec![Vec::new(); last + 1];
        for (index, (flat, vertex)) in self.flats.iter().enumerate() {
            for operand in &flat.operands {
                let first = clique(operand, *vertex).iter().map(|var| time(var.index())).min();
                buckets[first.unwrap_or(last)].push((index, operand.clone()));
            }
        }
        for now in 0..=last {
            let mut bucket = std::mem::take(&mut buckets[now]);
            bucket.sort_by_key(|(index, operand)| (*index, network.reads_hidden(operand)));
            for group in bucket.chunk_by(|a, b| a.0 == b.0) {
                let (index, (flat, vertex)) = (group[0].0, &self.flats[group[0].0]);
                let operands: Vec<Table> = group.iter().map(|(_, table)| table.clone()).collect();
                let result = network.fold(flat.operator, &operands);
                if time(vertex.index()) == now {
                    network.add(flat.output, result.negated_if(flat.is_negated));
                } else {
                    let above = &elimination.neighbours[elimination.order[now] as usize];
                    let next = above.iter().map(|&vertex| time(vertex as usize)).min();
                    buckets[next.unwrap_or(last)].push((index, network.name(result)));
                }
            }
        }
    }
}

fn clique(operand: &Table, vertex: Var) -> Scope {
    operand.scope.iter().copied().chain([vertex]).collect()
}

//! Rebuilds wide conjunctions and parities so that they follow the shape of the rest.
//!
//! A chain of gates that takes its operands in a careless order ties distant parts of a circuit
//! together. So each tree of gates with one operator is flattened to a single vertex, the graph is
//! eliminated, and operands are combined where they meet in the elimination tree. At most one
//! partial result then crosses each edge of that tree.

use ubcount_formula::Var;
use ubcount_graph::{Bucket, Elimination, Hypergraph, MinFill};

use crate::learning::network::{Network, Node};
use crate::learning::prepare::flatten::Flat;
use crate::learning::truth_table::{Scope, Table};

/// The flattened trees of a network, which lacks them until [`rebuild`](Self::rebuild).
pub(crate) struct Regrouping {
    /// Each tree with its vertex: its output, or one beyond the variables for a constraint.
    flats: Vec<(Flat, Var)>,
    /// Its first edges are the operands of the trees, each with its tree's vertex.
    graph: Hypergraph,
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
        let graph = Hypergraph::of_scopes(vertex_count, cliques);
        Some((Self { flats, graph: graph.clone() }, MinFill::new(graph)))
    }

    /// Puts the trees back, shaped by an elimination of the graph.
    pub(crate) fn rebuild(self, network: &mut Network, elimination: &Elimination) {
        let trees = self.flats.iter().enumerate();
        let operands = trees.flat_map(|(index, (flat, _))| {
            flat.operands.iter().map(move |one| (index, one.clone()))
        });
        let (operands, mut sent) = (Vec::from_iter(operands), Vec::<Vec<_>>::new());
        for Bucket { scope, factors, children } in self.graph.buckets(&elimination.order) {
            let mut bucket =
                Vec::from_iter(factors.iter().filter_map(|&at| operands.get(at).cloned()));
            children.iter().for_each(|&child| bucket.append(&mut sent[child]));
            let mut message = Vec::new();
            bucket.sort_by_key(|(index, operand)| (*index, network.reads_existential(operand)));
            for group in bucket.chunk_by(|a, b| a.0 == b.0) {
                let (index, (flat, vertex)) = (group[0].0, &self.flats[group[0].0]);
                let operands: Vec<Table> = group.iter().map(|(_, table)| table.clone()).collect();
                let result = network.fold(flat.operator, &operands);
                if scope.first().is_none_or(|&first| first as usize == vertex.index()) {
                    network.add(flat.output, result.negated_if(flat.is_negated));
                } else {
                    message.push((index, network.name(result)));
                }
            }
            sent.push(message);
        }
    }
}

fn clique(operand: &Table, vertex: Var) -> Scope {
    operand.scope.iter().copied().chain([vertex]).collect()
}

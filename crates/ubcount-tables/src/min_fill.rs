//! An elimination order of the variable graph by the min-fill rule.
//!
//! Eliminating a vertex joins all its neighbours; the rule takes the one that adds the fewest
//! edges. That number is the pairs of its neighbours less its triangles, which are kept up to date.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arrayvec::ArrayVec;
use rustc_hash::FxHashSet;
use ubcount_formula::{Budget, Var};

use crate::tuning::MOST_NEIGHBOURS;

/// A few variables that are all neighbours.
pub type Clique = ArrayVec<Var, 6>;

/// The rank, and then the fill, the degree and a scrambled number.
type Cost = ((bool, u32), u64);

/// An elimination under way.
pub struct MinFill {
    /// May still name eliminated vertices. An eliminated vertex keeps its last neighbours.
    neighbours: Vec<Vec<u32>>,
    edges: FxHashSet<(u32, u32)>,
    degrees: Vec<u32>,
    triangles: Vec<u64>,
    is_eliminated: Vec<bool>,
    /// Holds the current `cost` of each vertex that is not in `changed`, among outdated ones.
    queue: BinaryHeap<Reverse<(Cost, u32)>>,
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    /// Those that are not in the graph yet.
    cliques: Vec<Clique>,
    order: Vec<u32>,
    /// A vertex with more neighbours is not eliminated.
    most_neighbours: u32,
    /// By vertex, or empty: its phase, and its place in a fixed order.
    ranks: Vec<(bool, u32)>,
    /// Breaks ties.
    seed: u32,
    work: u64,
}

/// The result of an elimination.
#[non_exhaustive]
pub struct Elimination {
    /// The vertices that were eliminated. The others are too well connected, and form one bag.
    pub order: Vec<u32>,
    /// For each eliminated vertex, its neighbours at that time.
    pub neighbours: Vec<Vec<u32>>,
}

impl Elimination {
    /// For each vertex, its place in the order, or `usize::MAX`.
    pub fn times(&self) -> Vec<usize> {
        let mut times = vec![usize::MAX; self.neighbours.len()];
        self.order.iter().enumerate().for_each(|(time, &vertex)| times[vertex as usize] = time);
        times
    }
}

impl MinFill {
    /// The graph in which each of `cliques` is a clique.
    pub fn new(vertex_count: usize, cliques: Vec<Clique>) -> Self {
        Self {
            neighbours: vec![Vec::new(); vertex_count],
            edges: FxHashSet::default(),
            degrees: vec![0; vertex_count],
            triangles: vec![0; vertex_count],
            is_eliminated: vec![false; vertex_count],
            queue: BinaryHeap::new(),
            changed: (0..vertex_count as u32).collect(),
            is_changed: vec![true; vertex_count],
            cliques,
            order: Vec::new(),
            most_neighbours: MOST_NEIGHBOURS,
            ranks: Vec::new(),
            seed: 0,
            work: 0,
        }
    }

    /// Leaves the vertices that have over `most_neighbours`.
    pub fn up_to(self, most_neighbours: u32) -> Self {
        Self { most_neighbours, ..self }
    }

    /// Breaks ties in another way for each `seed`.
    pub fn seeded(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// Takes the vertices by these phases and places. Within its phase, a vertex goes out of turn if it
    /// has at most two neighbours or adds no edge.
    pub(crate) fn ranked(self, ranks: Vec<(bool, u32)>) -> Self {
        Self { ranks, ..self }
    }

    /// Goes on until the budget ends or the elimination does.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Elimination> {
        while !budget.is_exhausted() {
            if let Some(clique) = self.cliques.pop() {
                self.join_all(clique.iter().map(|var| var.index() as u32));
            } else if let Some(vertex) = self.cheapest() {
                self.eliminate(vertex);
            } else {
                let order = std::mem::take(&mut self.order);
                return Some(Elimination {
                    order,
                    neighbours: std::mem::take(&mut self.neighbours),
                });
            }
            budget.spend(std::mem::take(&mut self.work));
        }
        None
    }

    fn fill(&self, vertex: u32) -> u64 {
        let degree = u64::from(self.degrees[vertex as usize]);
        degree * degree.saturating_sub(1) / 2 - self.triangles[vertex as usize]
    }

    fn cost(&self, vertex: u32) -> Cost {
        let scrambled = (vertex + 1).wrapping_mul(self.seed.wrapping_mul(0x9E37_79B9)) >> 16;
        let (fill, degree) = (self.fill(vertex), self.degrees[vertex as usize]);
        let (phase, place) = self.ranks.get(vertex as usize).copied().unwrap_or_default();
        let place = if fill == 0 || degree <= 2 { 0 } else { place };
        ((phase, place), fill << 24 | u64::from(degree << 16 | scrambled))
    }

    fn is_candidate(&self, vertex: u32) -> bool {
        !self.is_eliminated[vertex as usize]
            && self.degrees[vertex as usize] <= self.most_neighbours
    }

    fn cheapest(&mut self) -> Option<u32> {
        while let Some(vertex) = self.changed.pop() {
            self.is_changed[vertex as usize] = false;
            if self.is_candidate(vertex) {
                self.queue.push(Reverse((self.cost(vertex), vertex)));
                self.work += 4;
            }
        }
        loop {
            let Reverse((cost, vertex)) = self.queue.pop()?;
            if self.is_candidate(vertex) && cost == self.cost(vertex) {
                return Some(vertex);
            }
        }
    }

    fn touch(&mut self, vertex: u32) {
        if !std::mem::replace(&mut self.is_changed[vertex as usize], true) {
            self.changed.push(vertex);
        }
    }

    fn take_neighbours(&mut self, vertex: u32) -> Vec<u32> {
        let mut neighbours = std::mem::take(&mut self.neighbours[vertex as usize]);
        if neighbours.len() != self.degrees[vertex as usize] as usize {
            neighbours.retain(|&other| !self.is_eliminated[other as usize]);
        }
        neighbours
    }

    fn join_all(&mut self, mut vertices: impl Iterator<Item = u32> + Clone) {
        while let Some(first) = vertices.next() {
            vertices.clone().for_each(|second| self.join(first, second));
        }
    }

    fn join(&mut self, a: u32, b: u32) {
        self.work += 1;
        if a == b || !self.edges.insert((a.min(b), a.max(b))) {
            return;
        }
        let is_smaller = self.degrees[a as usize] < self.degrees[b as usize];
        let (small, large) = if is_smaller { (a, b) } else { (b, a) };
        let (others, mut shared) = (self.take_neighbours(small), 0);
        for &other in &others {
            if self.edges.contains(&(other.min(large), other.max(large))) {
                shared += 1;
                self.triangles[other as usize] += 1;
                self.touch(other);
            }
        }
        self.work += 6 + others.len() as u64;
        self.neighbours[small as usize] = others;
        for (vertex, other) in [(a, b), (b, a)] {
            self.neighbours[vertex as usize].push(other);
            self.degrees[vertex as usize] += 1;
            self.triangles[vertex as usize] += shared;
            self.touch(vertex);
        }
    }

    fn eliminate(&mut self, vertex: u32) {
        let neighbours = self.take_neighbours(vertex);
        self.neighbours[vertex as usize].clone_from(&neighbours);
        if self.fill(vertex) > 0 {
            self.join_all(neighbours.iter().copied());
        }
        for &other in &neighbours {
            self.degrees[other as usize] -= 1;
            self.triangles[other as usize] -= neighbours.len() as u64 - 1;
            self.touch(other);
        }
        self.is_eliminated[vertex as usize] = true;
        self.order.push(vertex);
        self.work += 10;
    }
}

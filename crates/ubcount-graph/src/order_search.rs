//! The cheapest of many elimination orders.
//!
//! They come by turns from the min-fill rule, and from a front that moves across the graph breadth
//! first, which is far better on lattices.

use ubcount_formula::Budget;

use crate::tuning::{FIRST_ORDERS, MOST_ORDERS, PLANNING_DIVISOR};
use crate::{Elimination, Hypergraph, MinFill};

/// Tries orders, with effort in proportion to the work that the best of them foresees. The caller turns
/// each into a plan `T`, and says what that costs.
pub struct OrderSearch<T> {
    graph: Hypergraph,
    is_late: Vec<bool>,
    domains: Vec<u32>,
    widest: u32,
    current: Option<MinFill>,
    tried: u32,
    work: u64,
    best: Option<(f64, T)>,
}

impl<T> OrderSearch<T> {
    /// A vertex that `is_late` goes only when no other can. For `widest`, see [`MinFill::up_to`].
    pub fn new(graph: Hypergraph, is_late: Vec<bool>, widest: u32) -> Self {
        let domains = Vec::new();
        Self { graph, is_late, domains, widest, current: None, tried: 0, work: 0, best: None }
    }

    /// See [`MinFill::with_domains`].
    pub fn with_domains(self, sizes: &[u32]) -> Self {
        Self { domains: sizes.to_vec(), ..self }
    }

    /// The cheapest plan so far.
    pub fn best(&self) -> Option<&T> {
        self.best.as_ref().map(|(_, plan)| plan)
    }

    /// Takes the cheapest plan out.
    pub fn take_best(&mut self) -> Option<T> {
        self.best.take().map(|(_, plan)| plan)
    }

    /// Goes on until the budget ends, or until further orders are not worth their work, which it returns.
    /// `price` gives the work and the plan of an order, unless that is of no use.
    pub fn advance(
        &mut self,
        mut price: impl FnMut(Elimination, &mut Budget) -> Option<(f64, T)>,
        budget: &mut Budget,
    ) -> bool {
        while !self.is_over() && !budget.is_exhausted() {
            let before = budget.spent();
            let mut current = self.current.take().unwrap_or_else(|| self.next_heuristic(budget));
            if let Some(elimination) = current.advance(budget) {
                let plans = self.best.take().into_iter().chain(price(elimination, budget));
                self.best = plans.min_by(|a, b| a.0.total_cmp(&b.0));
                self.tried += 1;
            } else {
                self.current = Some(current);
            }
            self.work += budget.spent() - before;
        }
        self.is_over()
    }

    fn is_over(&self) -> bool {
        let is_enough = |(work, _): &(f64, T)| self.work as f64 * PLANNING_DIVISOR >= *work;
        let has_had_enough = self.best.as_ref().map_or(self.tried >= FIRST_ORDERS, is_enough);
        self.current.is_none() && has_had_enough || self.tried == MOST_ORDERS
    }

    fn next_heuristic(&self, budget: &mut Budget) -> MinFill {
        let (count, seed) = (self.graph.vertex_count, self.tried / 2);
        let start = seed.wrapping_mul(0x9E37_79B9) as usize;
        let ranks =
            if self.tried % 2 == 1 { self.graph.breadth_first(start) } else { vec![0; count] };
        budget.spend(8 * (count + self.graph.edges.len()) as u64);
        let min_fill = MinFill::new(self.graph.clone()).with_domains(&self.domains);
        min_fill
            .up_to(self.widest)
            .seeded(seed)
            .ranked(self.is_late.iter().copied().zip(ranks).collect())
    }
}

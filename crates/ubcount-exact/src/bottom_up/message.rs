//! What a subtree means to the rest of the formula: a weighted sum of Boolean functions.
//!
//! A *term* is a subfunction, as a decision diagram, with the total weight of the assignments that leave it.
//! A message has each subfunction once. A product takes the conjunction of each pair of terms. Quantifying a
//! variable acts on each term alone, since each stands for projections of its own.
//!
//! The subfunctions are over the *symbolic* variables, as all existential ones are. A projected variable may
//! be *explicit* instead. Then it is the weights that depend on it, which saves a term for each of its values.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use ubcount_circuit::diagram::{FALSE, NodeId, Nodes, TRUE};
use ubcount_formula::Budget;
use ubcount_numbers::Algebra;

use super::weights::{Operation, Weight, Weights, ZERO};
use crate::tuning::bottom_up::TERM_WORK;

/// No term has the subfunction false or the weight zero.
pub(super) type Message = Vec<(NodeId, Weight)>;

/// Computes with messages. An operation gives `None` if its budget or the memory ends.
pub(super) struct Calculator<N> {
    pub(super) functions: Nodes,
    pub(super) weights: Weights<N>,
}

impl<N: Algebra> Calculator<N> {
    /// The sum of the terms that `term` gives for each of `sources`.
    pub(super) fn collect<T>(
        &mut self,
        sources: impl Iterator<Item = T>,
        term: impl Fn(&mut Self, T, &mut Budget) -> Option<(NodeId, Weight)>,
        budget: &mut Budget,
    ) -> Option<Message> {
        let mut terms = IndexMap::<_, _, FxBuildHasher>::default();
        for source in sources {
            let (function, weight) = term(self, source, budget)?;
            budget.spend(2);
            (budget.remaining() > 0).then_some(())?;
            if function != FALSE && weight != ZERO {
                budget.spend(TERM_WORK);
                let total = terms.entry(function).or_insert(ZERO);
                *total = self.weights.apply(Operation::Add, [*total, weight], budget)?;
            }
        }
        Some(terms.into_iter().collect())
    }

    pub(super) fn product(
        &mut self,
        left: &Message,
        right: &Message,
        budget: &mut Budget,
    ) -> Option<Message> {
        let pairs = left.iter().flat_map(|&first| right.iter().map(move |&second| [first, second]));
        let term = |own: &mut Self, [first, second]: [(NodeId, Weight); 2], budget: &mut _| {
            let both = own.functions.choice(first.0, second.0, FALSE, budget)?;
            let factors = [first.1, if both == FALSE { ZERO } else { second.1 }];
            Some((both, own.weights.apply(Operation::Multiply, factors, budget)?))
        };
        self.collect(pairs, term, budget)
    }

    /// Quantifies the symbolic variable at `level`, which no subfunction has below another.
    pub(super) fn exists(
        &mut self,
        message: Message,
        level: u32,
        budget: &mut Budget,
    ) -> Option<Message> {
        let term = |own: &mut Self, (function, weight), budget: &mut _| {
            let [low, high] = own.functions.cofactors(function, level);
            Some((own.functions.choice(low, TRUE, high, budget)?, weight))
        };
        self.collect(message.into_iter(), term, budget)
    }

    /// Sums out such a variable, whose values have the weights `leaves`.
    pub(super) fn sum_symbolic(
        &mut self,
        message: Message,
        level: u32,
        leaves: [Weight; 2],
        budget: &mut Budget,
    ) -> Option<Message> {
        let term = |own: &mut Self, ((function, weight), value): (_, usize), budget: &mut _| {
            let cofactor = own.functions.cofactors(function, level)[value];
            let factors = [weight, if cofactor == FALSE { ZERO } else { leaves[value] }];
            Some((cofactor, own.weights.apply(Operation::Multiply, factors, budget)?))
        };
        self.collect(message.into_iter().flat_map(|term| [(term, 0), (term, 1)]), term, budget)
    }

    /// Sums out the explicit variable at `level`.
    pub(super) fn sum_explicit(
        &mut self,
        message: Message,
        level: u32,
        leaves: [Weight; 2],
        budget: &mut Budget,
    ) -> Option<Message> {
        let leaf = self.weights.node(level, leaves);
        let term = |own: &mut Self, (function, weight), budget: &mut _| {
            let weighed = own.weights.apply(Operation::Multiply, [weight, leaf], budget)?;
            Some((function, own.weights.apply(Operation::Sum(level), [weighed; 2], budget)?))
        };
        self.collect(message.into_iter(), term, budget)
    }
}

//! Draws from a union of terms (Karp and Luby, FOCS 1983).
//!
//! A draw picks a term in proportion to its weight, makes it true, and tosses the other variables. It fails if
//! an earlier term is true as well. So each assignment of the union comes by way of one term, with its chance in
//! a plain draw divided by the sum of the terms' chances.
//!
//! Where that sum is 1 or more, plain draws are better, and fail unless some term is true.
//!
//! A block passes over the terms once, until all its lanes are decided. A lane that fails is decided early, and
//! the earlier the more terms overlap. So the passes take about the size of the terms for each hit, at most.

use std::cmp::Reverse;

use rand_pcg::Pcg64Mcg;
use ubcount_circuit::LANES;
use ubcount_formula::{Budget, Lit, PackedLists, Var};
use ubcount_numbers::Real;

use super::{Coins, Source};
use crate::coin::pick;
use crate::lanes::Lanes;
use crate::odds::Odds;
use crate::tuning::source_union::LITERALS_PER_WORK;

pub(crate) struct Union {
    /// The likeliest first, since those decide most lanes. A literal's variable is an index in the support.
    terms: PackedLists,
    /// A binary tree of sums. Node `i` has the children `2i` and `2i + 1`, and the leaves are the terms' chances.
    sums: Vec<Real>,
    coins: Coins,
}

impl Union {
    /// Each of `terms` has the codes of some literals of `support`, each of another variable.
    pub(crate) fn new(
        terms: &PackedLists,
        support: &[Var],
        odds: &Odds,
        budget: &mut Budget,
    ) -> Self {
        let mut indices = vec![0; support.last().map_or(0, |last| last.index() + 1)];
        support.iter().enumerate().for_each(|(index, var)| indices[var.index()] = index);
        let by_index = |term: usize| {
            let renamed =
                |lit: Lit| Var::from_index(indices[lit.var().index()]).lit(lit.is_positive());
            terms.of(term).map(Lit::from_code).map(renamed)
        };
        let chance = |lit: Lit| odds.chances[lit.var().index()][usize::from(lit.is_positive())];
        let weighed = |term| (Reverse(by_index(term).map(chance).product::<Real>()), term);
        let mut order: Vec<_> = (0..terms.len()).map(weighed).collect();
        order.sort_unstable();
        let mut sums = vec![Real::ZERO; order.len()];
        sums.extend(order.iter().map(|(chance, _)| chance.0));
        (1..order.len()).rev().for_each(|node| sums[node] = sums[2 * node] + sums[2 * node + 1]);
        budget.spend(order.iter().map(|&(_, term)| 4 + terms[term].len() as u64 / 2).sum());
        let terms = order.iter().map(|&(_, term)| by_index(term).map(Lit::code)).collect();
        Self { terms, sums, coins: Coins::new(odds) }
    }

    /// The sum of the terms' chances, or 1 if that is less. There are no draws if it is 0.
    pub(crate) fn fraction(&self) -> Real {
        self.sums.get(1).map_or(Real::ZERO, |sum| Real::ONE.min(*sum))
    }

    fn pick_term(&self, rng: &mut Pcg64Mcg) -> usize {
        let mut node = 1;
        while node < self.terms.len() {
            node =
                2 * node + usize::from(pick([self.sums[2 * node], self.sums[2 * node + 1]], rng));
        }
        node - self.terms.len()
    }

    fn lits(&self, term: usize) -> impl Iterator<Item = Lit> {
        self.terms.of(term).map(Lit::from_code)
    }
}

/// A pass of one block over the terms.
struct Pass {
    /// The lanes in which no term before `next` is true, as far as they still matter.
    open: Lanes,
    next: usize,
    steps: usize,
}

impl Pass {
    fn advance_to(&mut self, end: usize, union: &Union, drawn: &[Lanes]) {
        while self.next < end && self.open.any() {
            let mut holding = self.open;
            for lit in union.lits(self.next) {
                holding &= drawn[lit.var().index()] ^ Lanes::splat(!lit.is_positive());
                self.steps += 1;
                if !holding.any() {
                    break;
                }
            }
            self.open &= !holding;
            self.next += 1;
        }
    }
}

impl Source for Union {
    fn draw(&self, drawn: &mut [Lanes], rng: &mut Pcg64Mcg, budget: &mut Budget) -> Lanes {
        self.coins.draw(drawn, rng, budget);
        let (mut pass, mut hits) = (Pass { open: Lanes::ALL, next: 0, steps: 0 }, Lanes::NONE);
        if self.fraction() == Real::ONE {
            pass.advance_to(self.terms.len(), self, drawn);
            hits = !pass.open;
        } else {
            let mut picks: Vec<_> = (0..LANES).map(|lane| (self.pick_term(rng), lane)).collect();
            for &(term, lane) in &picks {
                self.lits(term)
                    .for_each(|lit| drawn[lit.var().index()].set(lane, lit.is_positive()));
                pass.steps += self.terms[term].len();
            }
            picks.sort_unstable();
            for (term, lane) in picks {
                pass.advance_to(term, self, drawn);
                hits.set(lane, pass.open.has(lane));
                pass.open.set(lane, false);
            }
            budget.spend((LANES * self.sums.len().ilog2() as usize) as u64);
        }
        budget.spend((pass.steps / LITERALS_PER_WORK) as u64);
        hits
    }
}

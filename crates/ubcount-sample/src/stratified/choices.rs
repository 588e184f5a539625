//! The tree that branches on choices. Its proposal is any literal from each domain.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use ubcount_dpll::{Domain, Layout, Walk};
use ubcount_formula::{Budget, Formula, Lit, Real};

use super::Tree;
use crate::coin::pick;

pub(super) struct ChoiceTree {
    walk: Walk,
    /// By literal. Empty without weights.
    weights: Vec<Real>,
    /// With weights, for each node on the path: the weight of its true literals.
    settled: Vec<Real>,
}

impl ChoiceTree {
    /// `None` if propagation refutes the formula.
    pub(super) fn new(formula: &Formula, layout: Layout) -> Option<Self> {
        let weights = layout.weights(formula).iter().map(Real::from).collect();
        let mut tree = Self { walk: Walk::new(layout)?, weights, settled: Vec::new() };
        tree.record_weight();
        Some(tree)
    }

    fn record_weight(&mut self) {
        if !self.weights.is_empty() {
            self.settled.truncate(self.walk.depth());
            let step: Real =
                self.walk.made_true.iter().map(|lit| self.weights[lit.code()]).product();
            self.settled.push(self.settled.last().map_or(step, |&above| above * step));
        }
    }
}

fn total(weights: &[Real], lits: impl Iterator<Item = Lit>) -> Real {
    lits.map(|lit| weights[lit.code()]).sum()
}

impl Tree for ChoiceTree {
    fn most_draws(&self) -> f64 {
        3.0
    }

    fn proposal(&mut self, budget: &mut Budget) -> Real {
        budget.spend(3);
        if self.weights.is_empty() {
            return match self.walk.ways() {
                f64::INFINITY => {
                    self.walk.domains().map(|one| Real::new(one.size().into())).product()
                }
                ways => Real::new(ways),
            };
        }
        budget.spend(u64::from(self.walk.open_count()));
        let open = self.walk.domains().map(|domain| total(&self.weights, domain.lits()));
        self.settled[self.walk.depth()] * open.product::<Real>()
    }

    fn split(&mut self, _: &mut Budget) -> Option<bool> {
        Some(self.walk.fork())
    }

    fn proceed(&mut self, budget: &mut Budget) -> bool {
        while self.walk.depth() > 0 {
            if self.walk.step(budget) {
                self.record_weight();
                return true;
            }
        }
        false
    }

    fn draw(&mut self, rng: &mut Pcg64Mcg, budget: &mut Budget) -> Option<bool> {
        let (weights, mut work) = (&self.weights, 0);
        let place = |domain: Domain<'_>| {
            if weights.is_empty() {
                return rng.random_range(0..domain.size()) as usize;
            }
            work += u64::from(domain.size().pow(2)) / 4;
            let is_picked = |(at, lit): (usize, Lit)| {
                pick([total(weights, domain.lits().skip(at + 1)), weights[lit.code()]], rng)
            };
            domain.lits().enumerate().position(is_picked).unwrap_or(0)
        };
        let holds = self.walk.tries(place, budget);
        budget.spend(work);
        Some(holds)
    }
}

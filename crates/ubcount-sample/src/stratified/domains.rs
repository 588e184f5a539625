//! The search tree that branches on finite-domain variables, each of which is an exactly-one constraint. The
//! proposal of a node takes any literal that is left in each domain.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use ubcount_dpll::{Domain, Layout, Walk};
use ubcount_formula::{Assignment, Budget, Formula, Leaves, Lit};
use ubcount_numbers::Real;

use super::tree::Tree;
use crate::coin::pick;

#[derive(Clone)]
pub(super) struct DomainTree {
    walk: Walk,
    /// By literal. Empty without weights.
    weights: Vec<Real>,
    /// With weights, for each node on the path: the weight of its true literals.
    settled: Vec<Real>,
    /// The true literals of the path and then of the last draw, and where those of each node end.
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

impl DomainTree {
    /// `None` if propagation refutes the formula.
    pub(super) fn new(formula: &Formula, layout: Layout) -> Option<Self> {
        let weights = layout.weights(&Leaves::of(formula));
        let mut tree = Self {
            walk: Walk::new(layout)?,
            weights,
            settled: Vec::new(),
            lits: Vec::new(),
            ends: Vec::new(),
        };
        tree.record_step();
        Some(tree)
    }

    fn record_step(&mut self) {
        self.ends.truncate(self.walk.depth());
        self.lits.truncate(self.ends.last().map_or(0, |&end| end));
        self.lits.extend(&self.walk.made_true);
        self.ends.push(self.lits.len());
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

impl Tree for DomainTree {
    fn boxed(&self) -> Box<dyn Tree> {
        Box::new(self.clone())
    }

    fn model(&self) -> Assignment {
        self.walk.model(&self.lits)
    }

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
                self.record_step();
                return true;
            }
        }
        false
    }

    fn draw(&mut self, rng: &mut Pcg64Mcg, budget: &mut Budget) -> Option<bool> {
        let (weights, mut work) = (&self.weights, 0);
        self.lits.truncate(self.ends[self.walk.depth()]);
        let mut choose = |domain: Domain<'_>| {
            if weights.is_empty() {
                return rng.random_range(0..domain.size()) as usize;
            }
            work += u64::from(domain.size().pow(2)) / 4;
            let is_picked = |(at, lit): (usize, Lit)| {
                pick([total(weights, domain.lits().skip(at + 1)), weights[lit.code()]], rng)
            };
            domain.lits().enumerate().position(is_picked).unwrap_or(0)
        };
        let record = |domain: Domain<'_>| {
            let index = choose(domain);
            self.lits.extend(domain.lits().nth(index));
            index
        };
        let holds = self.walk.tries(record, budget);
        budget.spend(work);
        Some(holds)
    }
}

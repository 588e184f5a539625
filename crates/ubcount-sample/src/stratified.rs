//! Stratified sampling, with the nodes at the frontier of a backtracking search for strata.
//!
//! Give each projected model its own Poisson process, whose rate is its weight. Together they are a Poisson process
//! of rate N, the count. If its k-th *arrival* comes at time R, then N·R has the law Gamma(k, 1), so k/R is an
//! estimate of known error.
//!
//! The search finds the first k arrivals without meeting most models. Each node has a proposal: a superset of the
//! models below it, of known weight. The arrivals of that superset are easy to generate, and one is *real* if its
//! assignment is a model. If few are expected before the k-th real arrival known so far, each is drawn and tested.
//! Otherwise the node is split. (Compare A* sampling: Maddison, Tarlow and Minka, NIPS 2014.)
//!
//! Time is covered in windows, with one pass of the search for each. Arrivals in disjoint windows or subtrees are
//! independent, so the windows and the frontier may depend on all that came before.

mod arrivals;
mod blocks;
mod clauses;
mod domains;
mod samples;
mod stages;
mod tree;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use ubcount_dpll::{BitFormula, Layout};
use ubcount_formula::{Budget, Formula, Tolerance};
use ubcount_numbers::{Count, Interval, Real};

use self::arrivals::Arrivals;
use self::clauses::ClauseTree;
use self::domains::DomainTree;
use self::tree::Tree;
use crate::coin::wait;
use crate::odds::PROPOSAL_SLACK;
use crate::tuning::sampler::SURE_HITS;

/// What is done next at the node.
enum Task {
    Enter,
    Split,
    /// Waits for the node's next arrival after a time.
    Wait(Real),
    /// Asks whether the arrival at a time is real.
    Draw(Real),
    Leave,
}

/// A count within a tolerance, which can stop and go on.
pub struct Stratified {
    /// `None` if the formula has no model.
    tree: Option<Box<dyn Tree>>,
    arrivals: Arrivals,
    rng: Pcg64Mcg,
    multiplier: Count,
    task: Task,
    /// The weight of the node's proposal, and that of the pass's frontier so far.
    rate: Real,
    frontier: Real,
    /// The least weight of a whole frontier.
    most: Real,
    pass_work: u64,
}

impl Stratified {
    /// Branches on single variables. `None` if the formula is too large for a bit formula.
    pub fn new(
        formula: &Formula,
        tolerance: Tolerance,
        seed: u64,
        budget: &mut Budget,
    ) -> Option<Self> {
        let bitsets = BitFormula::new(formula)?;
        budget.spend(5 * formula.size() as u64);
        let tree = ClauseTree::new(formula, bitsets, budget);
        Some(Self::on(tree, formula, tolerance, seed, budget))
    }

    /// Branches on exactly-one constraints. `None` if the formula is too large for that, or has existential variables.
    pub fn over_choices(
        formula: &Formula,
        tolerance: Tolerance,
        seed: u64,
        budget: &mut Budget,
    ) -> Option<Self> {
        (formula.projection().len() == formula.var_count()).then_some(())?;
        budget.spend(8 * formula.size() as u64);
        let tree = DomainTree::new(formula, Layout::new(&BitFormula::new(formula)?)?);
        Some(Self::on(tree, formula, tolerance, seed, budget))
    }

    fn on(
        mut tree: Option<impl Tree + 'static>,
        formula: &Formula,
        tolerance: Tolerance,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        let most = tree.as_mut().map_or(Real::ZERO, |tree| tree.proposal(budget));
        Self {
            tree: tree.map(|tree| Box::new(tree) as Box<dyn Tree>),
            arrivals: Arrivals::new(tolerance, most.max(Real::ONE)),
            rng: Pcg64Mcg::seed_from_u64(seed),
            multiplier: formula.multiplier().clone(),
            task: Task::Enter,
            rate: Real::ZERO,
            frontier: Real::ZERO,
            most,
            pass_work: 0,
        }
    }

    /// Works until the count is known, multiplier included, or the budget ends. The count is 0 only
    /// if that is certain.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        while !self.most.is_zero() {
            if let Some(count) = self.arrivals.count() {
                return Some(&count * &self.multiplier);
            } else if budget.is_exhausted() {
                return None;
            }
            let before = budget.spent();
            let is_pass_over = self.step(budget);
            self.pass_work += budget.spent() - before;
            if is_pass_over {
                self.most = self.most.min(std::mem::replace(&mut self.frontier, Real::ZERO));
                tracing::debug!(work = self.pass_work, most = self.most.log2(), "pass");
                self.arrivals.next_window(self.most, std::mem::take(&mut self.pass_work));
                self.task = Task::Enter;
            }
        }
        Some(Count::ZERO)
    }

    /// Once it has counted: finds ever more arrivals until `budget` ends, which improves the
    /// [`estimate`](Self::estimate). Returns the bounds after the last whole pass, which are the narrowest.
    pub fn refine(&mut self, budget: &mut Budget) -> Interval {
        let mut bounds = self.bounds();
        while self.advance(budget).is_some_and(|count| !count.is_zero()) {
            bounds = self.bounds();
            self.arrivals.ask_for_more(self.most);
        }
        bounds
    }

    /// Bounds from the arrivals so far. The chance that they are ever wrong, or that the count is outside
    /// the tolerance, is at most δ.
    pub fn bounds(&self) -> Interval {
        let (lower, upper) = self.arrivals.bounds();
        let upper = upper.map_or(self.most, |upper| upper.min(self.most));
        let slack = Real::new(1.0 + PROPOSAL_SLACK);
        let bounds = Interval::new((lower / slack).round(), (upper * slack).round());
        bounds.times(&Interval::exactly(self.multiplier.clone()))
    }

    /// The count that the arrivals so far suggest, with no guarantee, once there are enough to tell.
    pub fn estimate(&self) -> Option<Real> {
        (self.arrivals.settled() as u64 >= SURE_HITS).then_some(())?;
        Some(self.arrivals.estimate()? * Real::from(&self.multiplier))
    }

    /// About how much work is left, once some arrivals are real.
    pub fn estimated_work(&self) -> Option<u64> {
        self.arrivals.estimated_work(self.pass_work)
    }

    /// Returns whether the pass is over.
    fn step(&mut self, budget: &mut Budget) -> bool {
        let Some(tree) = &mut self.tree else { return true };
        let [start, end] = self.arrivals.window();
        self.task = match self.task {
            Task::Enter => {
                self.rate = tree.proposal(budget);
                let draws = (self.rate * end).to_f64() * (1.0 - (start / end).to_f64());
                if draws > tree.most_draws() { Task::Split } else { self.stay() }
            }
            Task::Split => match tree.split(budget) {
                None => Task::Split,
                Some(true) => Task::Leave,
                Some(false) => self.stay(),
            },
            Task::Wait(after) => {
                let time = after + wait(&mut self.rng) / self.rate;
                budget.spend(3);
                if self.rate.is_zero() || time >= end { Task::Leave } else { Task::Draw(time) }
            }
            Task::Draw(time) => match tree.draw(&mut self.rng, budget) {
                None => Task::Draw(time),
                Some(is_real) => {
                    if is_real {
                        self.arrivals.record(time, || tree.model());
                    }
                    Task::Wait(time)
                }
            },
            Task::Leave if tree.proceed(budget) => Task::Enter,
            Task::Leave => return true,
        };
        false
    }

    /// Puts the node on the frontier.
    fn stay(&mut self) -> Task {
        self.frontier += self.rate;
        Task::Wait(self.arrivals.window()[0])
    }
}

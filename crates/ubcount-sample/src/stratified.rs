//! Sampling at the frontier of a backtracking search.
//!
//! Let each projected model ring at the times of a Poisson process whose rate is its weight. The
//! k-th ring of all, at time R, has N·R ~ Gamma(k, 1), so k/R is an estimate of known law. The search
//! finds those rings without meeting most models. A node has an envelope, and with it a rate of
//! rings that may be real. If few of those fall before the k-th ring known so far, each is drawn and
//! tested; otherwise the node is split. (Compare A* sampling: Maddison, Tarlow and Minka, NIPS 2014.)
//!
//! Time is covered in windows, one pass each. Rings in disjoint windows or subtrees are independent,
//! so it does not matter how the windows and the frontier are chosen from what came before.

mod blocks;
mod rings;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use ubcount_dpll::parts::{Board, Brancher, Position, Satisfier};
use ubcount_formula::{Budget, Count, Formula, Interval, Lit, Real, Tolerance};

use self::blocks::Blocks;
use self::rings::Rings;
use crate::coin::wait;
use crate::gamma_bernoulli::ENVELOPE_SLACK;

/// A node is split if more draws than this are expected in it. A draw costs less than a node, but a
/// split shrinks the envelope.
const MOST_DRAWS: f64 = 6.0;

/// What the search does next, at the end of its path.
enum Task {
    Enter,
    /// Asks whether the node has a model at all, before it gets much work.
    Check,
    /// Draws the rings of the node after a time.
    Draw(Real),
    /// Asks whether the draw for the ring at a time extends to the hidden variables.
    Test(Real),
    Leave,
}

/// A count within a tolerance, which can stop and go on.
pub struct Stratified {
    board: Board,
    brancher: Brancher,
    satisfier: Satisfier,
    blocks: Blocks,
    rings: Rings,
    rng: Pcg64Mcg,
    multiplier: Count,
    /// The position after each decision on the path. Empty if the formula has no model.
    positions: Vec<Position>,
    alternatives: Vec<Option<Lit>>,
    task: Task,
    /// Where variables are hidden: the true literals of a model of the node, if `has_model`.
    model: Vec<u64>,
    has_model: bool,
    /// The weight of the node's envelope, and that of the pass's frontier so far.
    rate: Real,
    frontier: Real,
    /// The least weight of a whole frontier.
    most: Real,
    scratch: Position,
    candidates: Vec<u64>,
    all_vars: Vec<u64>,
    pass_work: u64,
}

impl Stratified {
    /// `None` if the formula is too large for a board.
    pub fn new(
        formula: &Formula,
        tolerance: Tolerance,
        seed: u64,
        budget: &mut Budget,
    ) -> Option<Self> {
        let board = Board::new(formula)?;
        budget.spend(5 * formula.size() as u64);
        let blocks = Blocks::new(formula, &board);
        Some(Self {
            brancher: Brancher::new(&board),
            satisfier: Satisfier::new(&board),
            rings: Rings::new(tolerance, blocks.total),
            rng: Pcg64Mcg::seed_from_u64(seed),
            multiplier: formula.multiplier().clone(),
            positions: Position::root(&board, budget).into_iter().collect(),
            alternatives: Vec::new(),
            task: Task::Enter,
            model: Vec::new(),
            has_model: false,
            rate: Real::ZERO,
            frontier: Real::ZERO,
            most: blocks.total,
            scratch: Position::default(),
            candidates: Vec::new(),
            all_vars: vec![u64::MAX; board.projected.len()],
            pass_work: 0,
            blocks,
            board,
        })
    }

    /// Works until the count is known, multiplier included, or the budget ends. The count is 0 only
    /// if that is certain.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        while !self.positions.is_empty() && !self.most.is_zero() {
            if let Some(count) = self.rings.count() {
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
                self.rings.next_window(self.most, std::mem::take(&mut self.pass_work));
                (self.task, self.has_model) = (Task::Enter, false);
            }
        }
        Some(Count::ZERO)
    }

    /// Bounds from the rings so far. The chance that they are ever wrong, or that the count is outside
    /// the tolerance, is at most δ.
    pub fn bounds(&self) -> Interval {
        let (lower, upper) = self.rings.bounds();
        let upper = upper.map_or(self.most, |upper| upper.min(self.most));
        let slack = Real::new(1.0 + ENVELOPE_SLACK);
        let bounds = Interval::new((lower / slack).round(), (upper * slack).round());
        bounds.times(&Interval::exactly(self.multiplier.clone()))
    }

    /// The count that the rings so far suggest, with no guarantee.
    pub fn estimate(&self) -> Option<Real> {
        Some(self.rings.estimate()? * Real::from(&self.multiplier))
    }

    /// About how much work is left, once some rings are real.
    pub fn estimated_work(&self) -> Option<u64> {
        self.rings.estimated_work(self.pass_work)
    }

    /// Returns whether the pass is over.
    fn step(&mut self, budget: &mut Budget) -> bool {
        self.task = match self.task {
            Task::Enter => self.enter(budget),
            Task::Check => match self.satisfier.advance(&self.board, budget) {
                None => Task::Check,
                Some(false) => Task::Leave,
                Some(true) => {
                    self.satisfier.model().clone_into(&mut self.model);
                    self.has_model = true;
                    Task::Enter
                }
            },
            Task::Draw(after) => self.draw(after, budget),
            Task::Test(time) => match self.satisfier.advance(&self.board, budget) {
                None => Task::Test(time),
                Some(is_real) => {
                    if is_real {
                        self.rings.record(time);
                    }
                    Task::Draw(time)
                }
            },
            Task::Leave => {
                while self.alternatives.pop_if(|other| other.is_none()).is_some() {}
                let Some(other) = self.alternatives.last_mut().and_then(Option::take) else {
                    return true;
                };
                self.has_model = false;
                self.descend(other, budget)
            }
        };
        false
    }

    fn enter(&mut self, budget: &mut Budget) -> Task {
        let position = &self.positions[self.alternatives.len()];
        self.rate = self.blocks.cover(&self.board, position, budget);
        let [start, end] = self.rings.window();
        let draws = (self.rate * end).to_f64() * (1.0 - (start / end).to_f64());
        if draws > MOST_DRAWS {
            if self.board.has_hidden && !self.has_model {
                self.satisfier.start(position, &self.all_vars);
                return Task::Check;
            }
            let projected = self.board.projected.iter().enumerate();
            self.candidates.clear();
            self.candidates.extend(projected.map(|(at, vars)| vars & position.open(at)));
            if let Some(lit) = self.brancher.choose(&self.board, position, &self.candidates, budget)
            {
                return self.split(lit, budget);
            }
        }
        self.frontier += self.rate;
        Task::Draw(start)
    }

    fn split(&mut self, mut lit: Lit, budget: &mut Budget) -> Task {
        if self.board.has_hidden {
            lit = lit ^ (self.model[lit.code() / 64] >> (lit.code() % 64) & 1 == 0);
        }
        self.alternatives.push(Some(!lit));
        self.descend(lit, budget)
    }

    fn descend(&mut self, lit: Lit, budget: &mut Budget) -> Task {
        let position = Position::descend(&mut self.positions, self.alternatives.len() - 1);
        if position.assign(&self.board, lit, budget) { Task::Enter } else { Task::Leave }
    }

    fn draw(&mut self, after: Real, budget: &mut Budget) -> Task {
        let time = after + wait(&mut self.rng) / self.rate;
        budget.spend(3);
        if self.rate.is_zero() || time >= self.rings.window()[1] {
            return Task::Leave;
        }
        self.scratch.copy_from(&self.positions[self.alternatives.len()]);
        let holds = self.blocks.draw(&self.board, &mut self.scratch, &mut self.rng, budget);
        if holds && self.board.has_hidden {
            self.satisfier.start(&self.scratch, &self.all_vars);
            return Task::Test(time);
        } else if holds {
            self.rings.record(time);
        }
        Task::Draw(time)
    }
}

//! The tree that branches on one projected variable at a time, with blocks for a proposal.

use rand_pcg::Pcg64Mcg;
use ubcount_dpll::{BitFormula, Brancher, Position, Satisfier, both_lits, lits_of};
use ubcount_formula::{Assignment, Budget, Formula, Lit, assignment};
use ubcount_numbers::Real;

use super::blocks::Blocks;
use super::tree::Tree;

#[derive(Clone)]
pub(super) struct ClauseTree {
    bitsets: BitFormula,
    brancher: Brancher,
    satisfier: Satisfier,
    /// Whether the satisfier has a question that it has not answered.
    is_asking: bool,
    blocks: Blocks,
    /// The position after each decision on the path.
    positions: Vec<Position>,
    /// For each decision, the literals that are still to be tried, the next one last.
    untried: Vec<[Option<Lit>; 2]>,
    /// Where variables are existential: the true literals of a model of the node, if `has_model`.
    model: Vec<u64>,
    has_model: bool,
    scratch: Position,
    candidates: Vec<u64>,
    all_vars: Vec<u64>,
}

impl ClauseTree {
    /// `None` if propagation refutes the formula.
    pub(super) fn new(formula: &Formula, bitsets: BitFormula, budget: &mut Budget) -> Option<Self> {
        Some(Self {
            positions: vec![Position::root(&bitsets, budget)?],
            brancher: Brancher::new(&bitsets),
            satisfier: Satisfier::new(&bitsets),
            is_asking: false,
            blocks: Blocks::new(formula, &bitsets),
            untried: Vec::new(),
            model: Vec::new(),
            has_model: false,
            scratch: Position::default(),
            candidates: Vec::new(),
            all_vars: vec![u64::MAX; bitsets.projected.len()],
            bitsets,
        })
    }

    fn answer(&mut self, budget: &mut Budget) -> Option<bool> {
        let answer = self.satisfier.advance(&self.bitsets, budget);
        self.is_asking = answer.is_none();
        answer
    }
}

impl Tree for ClauseTree {
    fn boxed(&self) -> Box<dyn Tree> {
        Box::new(self.clone())
    }

    fn model(&self) -> Assignment {
        let words = self.scratch.alive.iter().zip(&self.bitsets.projected).enumerate();
        let lits =
            words.flat_map(|(index, (alive, &vars))| lits_of(index, alive & both_lits(vars)));
        assignment(self.bitsets.var_count, lits)
    }

    fn most_draws(&self) -> f64 {
        6.0
    }

    fn proposal(&mut self, budget: &mut Budget) -> Real {
        self.blocks.cover(&self.bitsets, &self.positions[self.untried.len()], budget)
    }

    fn split(&mut self, budget: &mut Budget) -> Option<bool> {
        // A node gets much work only once it is known to have a model.
        if self.bitsets.has_existential && !self.has_model {
            if !self.is_asking {
                self.satisfier.start(&self.positions[self.untried.len()], &self.all_vars);
            }
            if !self.answer(budget)? {
                return Some(true);
            }
            self.satisfier.model().clone_into(&mut self.model);
            self.has_model = true;
        }
        let position = &self.positions[self.untried.len()];
        let projected = self.bitsets.projected.iter().enumerate();
        self.candidates.clear();
        self.candidates.extend(projected.map(|(at, vars)| vars & position.open(at)));
        let chosen = self.brancher.choose(&self.bitsets, position, &self.candidates, budget);
        let Some(mut lit) = chosen else { return Some(false) };
        if self.bitsets.has_existential {
            lit = lit ^ (self.model[lit.code() / 64] >> (lit.code() % 64) & 1 == 0);
        }
        self.untried.push([Some(!lit), Some(lit)]);
        Some(true)
    }

    fn proceed(&mut self, budget: &mut Budget) -> bool {
        while let Some([second, first]) = self.untried.last_mut() {
            self.has_model &= first.is_some();
            let Some(lit) = first.take().or_else(|| second.take()) else {
                self.untried.pop();
                continue;
            };
            let position = Position::descend(&mut self.positions, self.untried.len() - 1);
            if position.assign(&self.bitsets, lit, budget) {
                return true;
            }
        }
        self.has_model = false;
        false
    }

    fn draw(&mut self, rng: &mut Pcg64Mcg, budget: &mut Budget) -> Option<bool> {
        if !self.is_asking {
            self.scratch.copy_from(&self.positions[self.untried.len()]);
            let holds = self.blocks.draw(&self.bitsets, &mut self.scratch, rng, budget);
            if !holds || !self.bitsets.has_existential {
                return Some(holds);
            }
            self.satisfier.start(&self.scratch, &self.all_vars);
        }
        self.answer(budget)
    }
}

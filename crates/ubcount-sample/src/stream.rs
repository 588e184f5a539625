//! One stream of draws, with its own random numbers, solver and simulator.
//!
//! Invariant: draws are decided strictly in order, and none is skipped. So the number of draws up
//! to a given hit depends on the random numbers alone.

use std::ops::Range;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use ubcount_circuit::{Block, LANES};
use ubcount_formula::{Budget, Formula, Lit, Var};
use ubcount_solver::{Backend, Outcome};

use crate::envelope::Envelope;
use crate::pilot::Knowledge;
use crate::search::Search;
use crate::simulation::Simulation;

/// What every stream of one sampler shares.
pub(crate) struct Task {
    pub(crate) formula: Formula,
    pub(crate) support: Vec<Var>,
    /// The projection, if a hit must be the least preimage of its projection.
    pub(crate) preimages_of: Option<Vec<Var>>,
    pub(crate) simulation: Option<Simulation>,
    pub(crate) known: Knowledge,
    pub(crate) backend: Backend,
    /// The work after which a draw not shown to have a lesser preimage counts as a hit.
    pub(crate) patience: u64,
}

pub(crate) struct Stream {
    rng: Pcg64Mcg,
    /// The current block of draws, by place in the support.
    drawn: Vec<Block>,
    /// The draws before this block, and with it.
    block_range: Range<u64>,
    /// The lanes of the block that are not known to be misses, and not yet counted as hits.
    pending: Block,
    /// The projection of the first pending lane once it is known to extend, and the work on it.
    projection: Option<(Vec<Lit>, u64)>,
    simulation: Option<Simulation>,
    search: Option<Search>,
    pub(crate) hits: u64,
    /// The hits that were counted for want of patience.
    pub(crate) doubtful_hits: u64,
    pub(crate) draws_to_last_hit: u64,
    pub(crate) has_model: bool,
}

impl Stream {
    pub(crate) fn new(task: &Task, rng: Pcg64Mcg, search: Option<Search>) -> Self {
        Self {
            rng,
            drawn: vec![[0; 8]; task.support.len()],
            block_range: 0..0,
            pending: [0; 8],
            projection: None,
            simulation: task.simulation.clone(),
            search,
            hits: 0,
            doubtful_hits: 0,
            draws_to_last_hit: 0,
            has_model: false,
        }
    }

    /// The draws that have been decided or are under way, and how many are under way (0 or 1).
    pub(crate) fn draws(&self) -> (u64, u64) {
        match self.first_pending() {
            Some(lane) => (self.draws_through(lane), 1),
            None => (self.block_range.end, 0),
        }
    }

    fn draws_through(&self, lane: usize) -> u64 {
        self.block_range.start + lane as u64 + 1
    }

    fn first_pending(&self) -> Option<usize> {
        let word = self.pending.iter().position(|&word| word != 0)?;
        Some(64 * word + self.pending[word].trailing_zeros() as usize)
    }

    /// Draws until the stream has `quota` hits or the budget ends.
    pub(crate) fn advance(&mut self, task: &Task, quota: u64, budget: &mut Budget) {
        while self.hits < quota && !budget.is_exhausted() {
            let Some(lane) = self.first_pending() else {
                self.draw_block(task, budget);
                continue;
            };
            let Some(is_hit) = self.decide(task, lane, budget) else { continue };
            self.pending[lane / 64] ^= 1 << (lane % 64);
            self.projection = None;
            if is_hit {
                self.hits += 1;
                self.draws_to_last_hit = self.draws_through(lane);
            }
        }
    }

    /// Draws from the envelope, one word of lanes only: such draws are dear, and most are hits.
    fn draw_from(&mut self, envelope: &Envelope, budget: &mut Budget) -> u64 {
        let mut values = vec![false; self.drawn.len()];
        self.drawn.iter_mut().for_each(|block| block[0] = 0);
        for lane in 0..u64::BITS {
            if envelope.draw(&mut values, &mut self.rng, budget) {
                self.pending[0] |= 1 << lane;
                self.drawn
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(block, &value)| block[0] |= u64::from(value) << lane);
            }
        }
        u64::BITS.into()
    }

    fn draw_block(&mut self, task: &Task, budget: &mut Budget) {
        let draws = if let Some(envelope) = &task.known.envelope {
            self.draw_from(envelope, budget)
        } else {
            self.drawn.as_flattened_mut().fill_with(|| self.rng.random());
            self.pending = [u64::MAX; 8];
            LANES as u64
        };
        budget.spend(4 + self.drawn.len() as u64);
        self.block_range = self.block_range.end..self.block_range.end + draws;
        for nogood in &task.known.nogoods {
            if self.pending == [0; 8] {
                break;
            }
            let mut has_it = self.pending;
            for lit in nogood {
                let flip = u64::from(!lit.is_positive()).wrapping_neg();
                has_it
                    .iter_mut()
                    .zip(self.drawn[lit.var().index()])
                    .for_each(|(all, word)| *all &= word ^ flip);
            }
            self.pending.iter_mut().zip(has_it).for_each(|(pending, word)| *pending ^= word);
            budget.spend(1);
        }
        if let Some(simulation) = &mut self.simulation {
            self.pending = simulation.extending(&task.support, &self.drawn, budget);
            self.has_model |= self.pending != [0; 8];
            if let Some(projection) = &task.preimages_of {
                let vars = (&task.support[..], &projection[..]);
                self.pending = simulation.locally_least(self.pending, vars, &self.drawn, budget);
            }
        }
    }

    /// Whether the draw in `lane` is a hit, or `None` if that is still open.
    fn decide(&mut self, task: &Task, lane: usize, budget: &mut Budget) -> Option<bool> {
        budget.spend(1);
        if self.simulation.is_some() && task.preimages_of.is_none() {
            return Some(true);
        }
        let lits = |(var, block): (&Var, &Block)| var.lit(block[lane / 64] >> (lane % 64) & 1 == 1);
        let draw = task.support.iter().zip(&self.drawn).map(lits);
        let search = self.search.get_or_insert_with(|| {
            let ordered = if task.preimages_of.is_some() { &task.support[..] } else { &[] };
            Search::new(task.backend.solver(&task.formula), ordered)
        });
        if self.simulation.is_none() && self.projection.is_none() {
            match search.extends(draw.clone(), budget) {
                Outcome::Unknown => return None,
                Outcome::Unsat => return Some(false),
                Outcome::Sat => self.has_model = true,
            }
        }
        let Some(projected) = &task.preimages_of else { return Some(true) };
        let (projection, work) = self.projection.get_or_insert_with(|| match &self.simulation {
            Some(simulation) => {
                (projected.iter().zip(&simulation.projections).map(lits).collect(), 0)
            }
            None => (search.values(projected), 0),
        });
        let before = budget.spent();
        let patience = task.patience.saturating_sub(*work);
        let outcome = budget.limited(patience, |budget| search.has_less(draw, projection, budget));
        *work += budget.spent() - before;
        match outcome {
            Outcome::Sat => Some(false),
            Outcome::Unsat => Some(true),
            Outcome::Unknown if *work < task.patience => None,
            Outcome::Unknown => {
                self.doubtful_hits += 1;
                Some(true)
            }
        }
    }
}

//! Trial draws before the real ones, which turn misses into nogoods and nogoods into an envelope.
//!
//! It goes on in rounds, until hits are common enough that more learning would not repay its work.
//! The real draws use other random numbers, so to them the envelope is a fixed set.

use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Budget, Formula, Lit, Real, Var};
use ubcount_solver::{Backend, Outcome, Solver};

use crate::coin::pick;
use crate::envelope::Envelope;
use crate::envelope::buckets::{Buckets, Nogood, WIDEST_TABLE};
use crate::odds::Odds;

/// A trial call that needs more conflicts than this teaches nothing cheaply, and passes for a hit.
const CONFLICTS: u64 = 100;
/// The hit rate is judged once there are this many hits.
const FEWEST_HITS: u64 = 3;
/// A round ends when the nogoods have doubled and grown by this many.
const FIRST_ROUND_NOGOODS: usize = 20;
/// Past this many nogoods, envelopes cost much and gain little.
const MOST_NOGOODS: usize = 30_000;
/// The lengths up to which nogoods may widen tables. Each round tries the best so far and a
/// neighbour: long nogoods exclude little, and crowd out the short ones.
const SHAPING_LENGTHS: [usize; 5] = [2, 3, 4, 6, WIDEST_TABLE];

/// Learning looks promising while it halves the envelope for this much work, or once it has
/// halved it this many times.
const WORK_PER_BIT: u64 = 2_000_000;
pub(super) const PROMISING_GAIN: u64 = 16;

/// What the trial draws have shown.
#[derive(Default)]
pub(crate) struct Knowledge {
    pub(crate) nogoods: Vec<Nogood>,
    pub(crate) envelope: Option<Envelope>,
    pub(crate) has_model: bool,
}

impl Knowledge {
    /// The weight of the set that is drawn from, as a share of that of all assignments.
    pub(crate) fn fraction(&self) -> Real {
        self.envelope.as_ref().map_or(Real::ONE, Envelope::fraction)
    }
}

#[derive(Default)]
struct Round {
    first_nogoods: usize,
    first_work: u64,
    hits: u64,
    /// The work that the real draws would also do, on the hits and on the misses.
    hit_work: u64,
    miss_work: u64,
}

pub(crate) struct Pilot {
    pub(crate) solver: Box<dyn Solver>,
    chances: Vec<[Real; 2]>,
    rng: Pcg64Mcg,
    round: Round,
    rounds: usize,
    shaping: usize,
    work: u64,
    /// The part of that which went into nogoods.
    learning_work: u64,
    /// The part of the last miss that may hold further nogoods.
    suspect: Option<Vec<Lit>>,
}

impl Pilot {
    pub(crate) fn new(formula: &Formula, odds: &Odds, backend: Backend, rng: Pcg64Mcg) -> Self {
        let mut solver = backend.solver(formula);
        solver.set_conflict_limit(Some(CONFLICTS));
        Self {
            solver,
            chances: odds.chances.clone(),
            rng,
            round: Round::default(),
            rounds: 0,
            shaping: 2,
            work: 0,
            learning_work: 0,
            suspect: None,
        }
    }

    /// Learns until it is time to draw for `needed_hits`, and says so, or until the budget ends.
    pub(crate) fn advance(
        &mut self,
        support: &[Var],
        needed_hits: u64,
        known: &mut Knowledge,
        budget: &mut Budget,
    ) -> bool {
        while !budget.is_exhausted() {
            // Steps are short and never cut, so the result does not depend on the budgets.
            let step = &mut budget.overdraft();
            let Round { first_nogoods, first_work, hits, hit_work, miss_work } = self.round;
            let learning_has_paid = hits >= FEWEST_HITS
                && miss_work.saturating_sub(hit_work).saturating_mul(needed_hits) / hits
                    <= self.work;
            let has_stalled = first_work > 0 && self.work > 4 * first_work;
            let is_stuck = has_stalled && known.nogoods.len() <= first_nogoods + first_nogoods / 16;
            if learning_has_paid || is_stuck || known.nogoods.len() > MOST_NOGOODS {
                return true;
            } else if has_stalled || known.nogoods.len() >= 2 * first_nogoods + FIRST_ROUND_NOGOODS
            {
                self.next_round(known, step);
            } else if let Some(suspect) =
                self.suspect.take().filter(|_| self.fruitless_work(known) == 0)
            {
                if self.solver.solve(&suspect, step) == Outcome::Unsat
                    && !self.learn(suspect, support, known, step)
                {
                    return true;
                }
            } else if !self.try_draw(support, known, step) {
                return true;
            }
            self.work += step.spent();
            budget.spend(step.spent());
        }
        false
    }

    /// The work of a real hit, going by the round so far; or else the work that brought none.
    pub(crate) fn work_per_hit(&self, known: &Knowledge) -> u64 {
        let Round { hits, hit_work, miss_work, .. } = self.round;
        (hit_work + miss_work).checked_div(hits).unwrap_or(2 * self.fruitless_work(known))
    }

    /// All work so far if the envelope shrinks too slowly to make up for rare models, or else 0.
    fn fruitless_work(&self, known: &Knowledge) -> u64 {
        let expected_gain = (self.work / WORK_PER_BIT).min(PROMISING_GAIN);
        if -known.fraction().log2() < expected_gain as f64 { self.work } else { 0 }
    }

    fn next_round(&mut self, known: &mut Knowledge, budget: &mut Budget) {
        known.nogoods.sort_by_key(Vec::len);
        self.rounds += 1;
        let neighbour = if self.rounds.is_multiple_of(2) {
            self.shaping.saturating_sub(1)
        } else {
            self.shaping + 1
        };
        for shaping in [self.shaping, neighbour.min(SHAPING_LENGTHS.len() - 1)] {
            let buckets =
                Buckets::new(&self.chances, &known.nogoods, SHAPING_LENGTHS[shaping], budget);
            if let Some(buckets) = buckets.filter(|buckets| buckets.fraction < known.fraction()) {
                (known.envelope, self.shaping) = (Some(Envelope::Buckets(buckets)), shaping);
            }
        }
        let gain = -known.fraction().log2();
        tracing::debug!(
            nogoods = known.nogoods.len(),
            gain,
            hits = self.round.hits,
            work = self.work,
            "envelope"
        );
        let first_work = self.work + budget.spent();
        self.round = Round { first_nogoods: known.nogoods.len(), first_work, ..Round::default() };
    }

    /// Makes one trial draw. Returns false if the formula turns out to have no model.
    fn try_draw(&mut self, support: &[Var], known: &mut Knowledge, budget: &mut Budget) -> bool {
        let mut values = vec![false; support.len()];
        budget.spend(4 + values.len() as u64 / 32);
        match &known.envelope {
            None => values = self.chances.iter().map(|&odds| pick(odds, &mut self.rng)).collect(),
            Some(envelope) if envelope.draw(&mut values, &mut self.rng, budget) => {}
            Some(_) => {
                self.round.miss_work += budget.spent();
                return true;
            }
        }
        let draw_work = budget.spent();
        // Leaving out a place of each known nogood that the draw has makes the solver find new ones.
        let mut values: Vec<Option<bool>> = values.into_iter().map(Some).collect();
        for nogood in &known.nogoods {
            if nogood.iter().all(|lit| values[lit.var().index()] == Some(lit.is_positive())) {
                values[nogood[0].var().index()] = None;
            }
        }
        let mut draw: Vec<Lit> =
            support.iter().zip(values).filter_map(|(var, value)| Some(var.lit(value?))).collect();
        draw.shuffle(&mut self.rng);
        budget.spend((known.nogoods.len() + support.len()) as u64);
        let is_whole = draw.len() == support.len();
        let outcome = self.solver.solve(&draw, budget);
        known.has_model |= outcome == Outcome::Sat;
        if is_whole && outcome != Outcome::Unsat {
            self.round.hits += 1;
            self.round.hit_work += budget.spent();
        } else {
            self.round.miss_work += if is_whole { budget.spent() } else { draw_work };
        }
        // Where nogoods gain little, half of the work goes into finding out how rare hits are.
        let may_learn = self.fruitless_work(known) == 0 || 2 * self.learning_work < self.work;
        outcome != Outcome::Unsat || !may_learn || self.learn(draw, support, known, budget)
    }

    /// Shrinks the core of a `refuted` draw to a nogood. Returns false if that is empty.
    fn learn(
        &mut self,
        mut refuted: Vec<Lit>,
        support: &[Var],
        known: &mut Knowledge,
        budget: &mut Budget,
    ) -> bool {
        let (mut core, before) = (self.solver.core(), budget.spent());
        let mut needed = 0;
        while needed < core.len() && needed <= WIDEST_TABLE {
            let lit = core.remove(needed);
            if self.solver.solve(&core, budget) == Outcome::Unsat {
                let mut smaller = self.solver.core();
                smaller.sort_unstable();
                core.retain(|lit| smaller.binary_search(lit).is_ok());
            } else {
                core.insert(needed, lit);
                needed += 1;
            }
        }
        self.learning_work += budget.spent() - before;
        let Some(&first) = core.first() else { return false };
        self.solver.add_clause(&core.iter().map(|&lit| !lit).collect::<Vec<_>>());
        let by_place = |lit: &Lit| {
            Var::from_index(support.partition_point(|&var| var < lit.var())).lit(lit.is_positive())
        };
        known.nogoods.push(core.iter().map(by_place).collect());
        refuted.retain(|&lit| lit != first);
        self.suspect = Some(refuted);
        true
    }
}

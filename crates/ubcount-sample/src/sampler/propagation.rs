//! Unit propagation on a block of draws at once, which spares most of them a SAT call.
//!
//! Each lane propagates its draw, and then guesses a literal of each clause that is still open. A guess that
//! leads to a conflict is replaced by its negation, and nothing earlier is taken back. So a lane ends with every
//! clause satisfied, or with a conflict that refutes the draw if no guess stands, or in doubt.
//!
//! If the guesses make each variable false in turn, a lane that ends satisfied has the lexicographically least
//! model, since a variable is true only where the earlier ones force it. No lane ends in doubt if the open
//! clauses are binary or Horn.

use std::collections::VecDeque;

use pulp::{Arch, Simd, WithSimd};
use ubcount_formula::{Budget, Formula, Lit, PackedLists, Var};

use crate::lanes::Lanes;
use crate::tuning::sampler_propagation::{
    CLAUSE_STEPS, LONGEST_TRAIL, MOST_STEPS, MOST_VARS, STEPS_PER_WORK,
};

/// A formula's clauses, in the order of the guesses: the longest first, since those often pick a value of a finite domain.
pub(crate) struct Clauses {
    lits: Vec<Lit>,
    starts: Vec<u32>,
    /// By literal: the clauses that have its negation.
    weakened: PackedLists,
}

impl Clauses {
    /// `None` if the formula has XORs, or too many variables.
    pub(crate) fn new(formula: &Formula, budget: &mut Budget) -> Option<Self> {
        (formula.xors().is_empty() && formula.var_count() <= MOST_VARS).then_some(())?;
        u32::try_from(formula.size()).ok()?;
        budget.spend(2 * formula.size() as u64);
        let mut sorted: Vec<&[Lit]> = formula.clauses().collect();
        sorted.sort_by_key(|clause| std::cmp::Reverse(clause.len()));
        let (mut lits, mut starts) = (Vec::new(), vec![0]);
        let negations = sorted.iter().map(|clause| clause.iter().map(|&lit| (!lit).code()));
        let weakened = PackedLists::from_iter(negations).transposed(2 * formula.var_count());
        for clause in sorted {
            lits.extend(clause);
            starts.push(lits.len() as u32);
        }
        Some(Self { lits, starts, weakened })
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn get(&self, clause: usize) -> &[Lit] {
        &self.lits[self.starts[clause] as usize..self.starts[clause + 1] as usize]
    }
}

/// The values of each lane, and what they show.
#[derive(Default)]
pub(crate) struct Propagation {
    /// By literal: the lanes in which it is true.
    truths: Vec<Lanes>,
    /// What was set since the last guess, if there was one.
    trail: Vec<(Lit, Lanes)>,
    has_guessed: bool,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    steps: u64,
    /// The lanes whose values satisfy every clause, and those whose draw has no model.
    pub(crate) satisfied: Lanes,
    pub(crate) refuted: Lanes,
}

impl Propagation {
    /// Decides what it can of the `lanes` of `drawn`, which has the values of `support`.
    pub(crate) fn run(
        &mut self,
        clauses: &Clauses,
        (support, drawn): (&[Var], &[Lanes]),
        lanes: Lanes,
        budget: &mut Budget,
    ) {
        self.search(clauses, support.iter().zip(drawn), lanes, false, budget);
    }

    /// For draws of all variables. A lane counts as satisfied if its draw is the least model with its values on
    /// `projection`, and as refuted if it is not.
    pub(crate) fn keep_least(
        &mut self,
        clauses: &Clauses,
        (projection, drawn): (&[Var], &[Lanes]),
        lanes: Lanes,
        budget: &mut Budget,
    ) {
        let given = projection.iter().map(|var| (var, &drawn[var.index()]));
        self.search(clauses, given, lanes, true, budget);
        let differs = |(index, &block)| block ^ *self.values(Var::from_index(index));
        let other = drawn.iter().enumerate().map(differs).fold(Lanes::NONE, |any, one| any | one);
        self.refuted |= self.satisfied & other;
        self.satisfied &= !other;
        budget.spend(drawn.len() as u64 / STEPS_PER_WORK);
    }

    fn search<'a>(
        &mut self,
        clauses: &Clauses,
        given: impl Iterator<Item = (&'a Var, &'a Lanes)>,
        lanes: Lanes,
        wants_least: bool,
        budget: &mut Budget,
    ) {
        self.truths.clear();
        self.truths.resize(clauses.weakened.len(), Lanes::NONE);
        for (var, &block) in given {
            self.truths[var.positive().code()] = block;
            self.truths[var.negative().code()] = !block;
        }
        self.queue = (0..clauses.count() as u32).collect();
        self.is_queued = vec![true; clauses.count()];
        self.steps = self.truths.len() as u64;
        let most_steps = budget.remaining().saturating_mul(STEPS_PER_WORK);
        Arch::new().dispatch(Run { state: self, clauses, lanes, wants_least, most_steps });
        budget.spend(self.steps / STEPS_PER_WORK);
    }

    /// In the satisfied lanes these are the values of a model.
    pub(crate) fn values(&self, var: Var) -> &Lanes {
        &self.truths[var.positive().code()]
    }

    #[inline(always)]
    fn open(&self, lit: Lit) -> Lanes {
        !(self.truths[lit.code()] | self.truths[(!lit).code()])
    }

    #[inline(always)]
    fn set(&mut self, clauses: &Clauses, lit: Lit, lanes: Lanes) {
        self.truths[lit.code()] |= lanes;
        if self.has_guessed {
            self.trail.push((lit, lanes));
        }
        let weakened = &clauses.weakened[lit.code()];
        self.steps += CLAUSE_STEPS + weakened.len() as u64 / 2;
        for &clause in weakened {
            if !std::mem::replace(&mut self.is_queued[clause as usize], true) {
                self.queue.push_back(clause);
            }
        }
    }

    /// Then nothing more is propagated, and no lane may be taken for satisfied.
    #[inline(always)]
    fn is_overtaxed(&self) -> bool {
        self.steps > MOST_STEPS || self.trail.len() > LONGEST_TRAIL
    }

    /// Returns those of `lanes` that meet no conflict.
    #[inline(always)]
    fn propagate(&mut self, clauses: &Clauses, mut lanes: Lanes) -> Lanes {
        while !self.is_overtaxed()
            && let Some(clause) = self.queue.pop_front()
        {
            let lits = clauses.get(clause as usize);
            // The lanes with a true literal, and with at least one and two that are not false.
            let [mut holds, mut one, mut two] = [Lanes::NONE; 3];
            for &lit in lits {
                let possible = !self.truths[(!lit).code()];
                (holds, two) = (holds | self.truths[lit.code()], two | one & possible);
                one |= possible;
            }
            self.steps += CLAUSE_STEPS + lits.len() as u64;
            lanes &= one;
            let units = lanes & !(holds | two);
            if units.any() {
                for &lit in lits {
                    let forced = units & self.open(lit);
                    if forced.any() {
                        self.set(clauses, lit, forced);
                    }
                }
            }
            self.is_queued[clause as usize] = false;
        }
        lanes
    }

    /// Makes `lit` true in `lanes`, or else false. Returns where the first stands, and where both fail.
    #[inline(always)]
    fn guess(&mut self, clauses: &Clauses, lit: Lit, lanes: Lanes) -> [Lanes; 2] {
        self.trail.clear();
        self.has_guessed = true;
        self.set(clauses, lit, lanes);
        let standing = self.propagate(clauses, lanes);
        let failed = lanes & !standing;
        if !failed.any() {
            return [standing, failed];
        }
        for &(lit, added) in &self.trail {
            self.truths[lit.code()] &= !(added & failed);
        }
        self.set(clauses, !lit, failed);
        [standing, failed & !self.propagate(clauses, failed)]
    }
}

struct Run<'a> {
    state: &'a mut Propagation,
    clauses: &'a Clauses,
    lanes: Lanes,
    wants_least: bool,
    most_steps: u64,
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { state, clauses, lanes, wants_least, most_steps } = self;
        state.trail.clear();
        state.has_guessed = false;
        let mut alive = state.propagate(clauses, lanes);
        let (mut refuted, mut guessed) = (lanes & !alive, Lanes::NONE);
        // The clause ¬x ∨ x is satisfied by a guess at x, with false first.
        let lowered = if wants_least { state.truths.len() / 2 } else { 0 };
        for goal in 0..lowered + clauses.count() {
            let either = [false, true].map(|value| Var::from_index(goal.min(lowered)).lit(value));
            let lits = goal.checked_sub(lowered).map_or(&either[..], |clause| clauses.get(clause));
            let mut unsatisfied = alive;
            for &lit in lits {
                unsatisfied &= !state.truths[lit.code()];
            }
            state.steps += 1 + lits.len() as u64;
            for &lit in lits {
                if !unsatisfied.any() || state.is_overtaxed() {
                    break;
                }
                let open = unsatisfied & state.open(lit);
                if open.any() {
                    let [standing, lost] = state.guess(clauses, lit, open);
                    (refuted, guessed) = (refuted | lost & !guessed, guessed | standing);
                    alive &= !lost;
                }
                unsatisfied &= alive & !state.truths[lit.code()];
            }
            if state.steps > most_steps || state.is_overtaxed() || !alive.any() {
                alive = Lanes::NONE;
                break;
            }
            debug_assert!(!unsatisfied.any(), "a clause is false without a conflict");
        }
        (state.satisfied, state.refuted) = (alive, refuted);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use ubcount_formula::VarSet;
    use ubcount_tests::{brute_force, cnf, random};

    use super::*;

    /// The numbers of lanes in doubt, satisfied and refuted, after each verdict is checked.
    fn verdicts(formula: &Formula, shown: usize, work: u64, rng: &mut Pcg64) -> [usize; 3] {
        let support: Vec<Var> = formula.vars().take(shown).collect();
        let models = brute_force::projections(&brute_force::models(formula), &VarSet::first(shown));
        let clauses = Clauses::new(formula, &mut Budget::unlimited()).unwrap();
        let (mut state, mut seen) = (Propagation::default(), [0; 3]);
        for _ in 0..2 {
            let drawn: Vec<Lanes> = support.iter().map(|_| Lanes(rng.random())).collect();
            let lanes = Lanes(rng.random());
            state.run(&clauses, (&support, &drawn), lanes, &mut Budget::new(work));
            for lane in 0..512 {
                let row =
                    drawn.iter().rev().fold(0, |row, one| row << 1 | u64::from(one.has(lane)));
                let holds = |lit: &Lit| state.values(lit.var()).has(lane) == lit.is_positive();
                let [is_satisfied, is_refuted] =
                    [state.satisfied, state.refuted].map(|block| block.has(lane));
                assert!(!is_satisfied || formula.clauses().all(|one| one.iter().any(holds)));
                assert!(!is_satisfied || models.contains(&(row as _)));
                assert!(!is_refuted || !models.contains(&(row as _)));
                assert!(lanes.has(lane) || !is_satisfied && !is_refuted);
                seen[usize::from(is_satisfied) + 2 * usize::from(is_refuted)] +=
                    usize::from(lanes.has(lane));
            }
        }
        seen
    }

    #[test]
    fn every_verdict_is_right_and_few_lanes_stay_in_doubt() {
        let (rng, mut seen) = (&mut Pcg64::seed_from_u64(1), [0; 3]);
        for round in 0..200 {
            let mut formula = Formula::new(12);
            let vars: Vec<Var> = formula.vars().collect();
            for _ in 0..10 + round % 50 {
                let length = [1, 2, 4, 3][rng.random_range(0..40usize).min(3)];
                let mut lits = random::lits(&vars, length, rng);
                // A literal twice, or beside its negation.
                lits.extend(rng.random_bool(0.1).then(|| lits[0].var().lit(rng.random())));
                formula.add_clause(lits);
            }
            let work = if round % 10 == 0 { 200 } else { u64::MAX };
            let more = verdicts(&formula, round % 5, work, rng);
            (0..3).for_each(|at| seen[at] += more[at]);
        }
        assert!(seen[0] > 0 && seen[1] > 2 * seen[0] && seen[2] > 2 * seen[0], "{seen:?}");
    }

    #[test]
    fn a_run_that_would_take_quadratic_work_is_given_up() {
        // The first variable falsifies the others one by one, and each wakes the clause of all. That
        // fails only at the end.
        let mut formula = Formula::new(40_000);
        let vars: Vec<Var> = formula.vars().collect();
        formula.add_clause(vars.iter().map(|var| var.positive()));
        for pair in vars.windows(2).rev() {
            formula.add_clause([pair[0].positive(), pair[1].negative()]);
        }
        let (mut state, budget) = (Propagation::default(), &mut Budget::unlimited());
        let clauses = Clauses::new(&formula, budget).unwrap();
        state.run(&clauses, (&vars[..1], &[Lanes::NONE]), Lanes::ALL, budget);
        assert_eq!([state.satisfied, state.refuted], [Lanes::NONE; 2]);
        assert!(budget.spent() < 2 * MOST_STEPS / STEPS_PER_WORK, "{}", budget.spent());
    }

    #[test]
    fn a_guess_that_would_leave_a_long_trail_is_given_up() {
        // After the guess, each word of lanes enters a chain at a link of its own, and sets all that follows.
        let satisfied = |length: usize| {
            let mut formula = Formula::new(12 + length);
            let vars: Vec<Var> = formula.vars().collect();
            let (support, guessed, chain) = (&vars[..8], &vars[8..12], &vars[12..]);
            formula.add_clause(guessed.iter().map(|var| var.positive()));
            for (var, entry) in support.iter().zip(chain.iter().step_by(10)) {
                formula.add_clause([guessed[0].negative(), var.negative(), entry.positive()]);
            }
            for pair in chain.windows(2) {
                formula.add_clause([pair[0].negative(), pair[1].positive()]);
            }
            let only =
                |word| Lanes(std::array::from_fn(|at| if at == word { u64::MAX } else { 0 }));
            let drawn: Vec<Lanes> = (0..8).map(only).collect();
            let (mut state, budget) = (Propagation::default(), &mut Budget::unlimited());
            let clauses = Clauses::new(&formula, budget).unwrap();
            state.run(&clauses, (support, &drawn), Lanes::ALL, budget);
            assert!(state.trail.len() <= LONGEST_TRAIL + 2 && state.steps < MOST_STEPS);
            assert_eq!(state.refuted, Lanes::NONE);
            state.satisfied
        };
        assert_eq!(satisfied(1000), Lanes::ALL);
        assert_eq!(satisfied(40_000), Lanes::NONE);
    }

    #[test]
    fn a_conflict_after_a_guess_refutes_nothing() {
        // The guess 2 propagates nothing, and leaves 3 and 4 without a model. There is one where 2 is false.
        let spoilt: [&[i64]; 4] = [&[-2, 3, 4], &[-2, 3, -4], &[-2, -3, 4], &[-2, -3, -4]];
        let formula = cnf(7, &[&[&[2, 5, 6, 7][..]], &spoilt[..]].concat());
        let seen = verdicts(&formula, 1, u64::MAX, &mut Pcg64::seed_from_u64(1));
        assert_eq!(seen[1..], [0, 0]);
    }
}

//! Subtasks of an exact count: the count under each of some *cubes*, which are sets of projected literals.
//!
//! Invariant: the count is the total so far, plus the counts of the cubes that wait. A subtask either counts
//! its cube, or cuts it into smaller ones that share out its projected models. Two halves of a cube can differ
//! in work by orders of magnitude, so each cube has an estimate of its work, and a subtask that cuts its cube
//! always halves the subcube with the highest estimate.

pub(crate) mod solver;

use std::collections::VecDeque;
use std::sync::Arc;

use ubcount_numbers::{Count, Interval, ROUNDING_FACTOR, Real};

use self::solver::{CubeSolver, EXACT, ROUNDED, SMALLER, is_tried};
use super::{Merger, Subtask, SubtaskResult, Subtasks};
use crate::methods::step::{Known, Step};
use crate::tuning::subtasks as tuning;
use crate::{Guarantee, Technique};

/// A guess of the work, which is above 0, and then the literals.
type Cube = Vec<i64>;

struct Cubes {
    technique: Technique,
    /// The work that the whole was expected to take, and the most that one cube may.
    expected: u64,
    limit: u64,
    /// Each with its share of the whole, going by the guesses.
    waiting: VecDeque<(Cube, f64)>,
    total: Count,
    is_rounded: bool,
    /// The share of those that were counted.
    done: f64,
    /// It rises with each cube that runs over its limit, and falls with each that is counted.
    doubt: u32,
}

/// The cubes of a count on which its strategy expects `left` more work. If the whole is among the `recorded`
/// subtasks, it is cut as it was then, so that the other records fit.
pub(crate) fn subtasks(solver: CubeSolver, left: u64, recorded: &[Subtask]) -> Subtasks {
    let CubeSolver { form, technique, settings, .. } = &solver;
    let [least, most_limit] = tuning::CUBE_WORK;
    let limit = (left / tuning::LIMITS_IN_ALL)
        .clamp(settings.least_split_work().min(least), most_limit)
        .max(tuning::CUBE_OVERHEAD.of(&form.formula));
    // A search that has only begun is far more often too hopeful than not.
    let [least_guess, most_guess] = tuning::FIRST_LIMITS.map(|limits| limits * limit);
    let guess = left
        .saturating_mul(tuning::HOPE_FACTOR)
        .min(least_guess)
        .max(left)
        .clamp(limit, most_guess);
    let whole = |subtask: &Subtask| match subtask[..] {
        [limit @ (1..), guess @ (1..)] => Some([limit as u64, guess as u64]),
        _ => None,
    };
    let [limit, guess] = recorded.iter().find_map(whole).unwrap_or([limit, guess]);
    let merger = Cubes::new(*technique, [left.max(1), guess, limit]);
    (Arc::new(move |subtask, budget| solver.perform(subtask, budget)), Box::new(merger))
}

impl Cubes {
    fn new(technique: Technique, [expected, guess, limit]: [u64; 3]) -> Self {
        let waiting = [(vec![guess as i64], 1.0)].into();
        Self {
            technique,
            expected,
            limit,
            waiting,
            total: Count::ZERO,
            is_rounded: false,
            done: 0.0,
            doubt: 0,
        }
    }

    /// Where most cubes run over their limit, the guesses are too low. Raising them saves the other cubes' tries.
    fn note_overrun(&mut self) {
        self.doubt += 2;
        if self.doubt >= tuning::MOST_DOUBT {
            self.doubt = 0;
            let guesses = self.waiting.iter_mut().filter_map(|(cube, _)| cube.first_mut());
            guesses.for_each(|guess| *guess = guess.saturating_mul(tuning::DOUBT_FACTOR));
        }
    }
}

impl Merger for Cubes {
    fn upcoming(&self, most: usize) -> Vec<Subtask> {
        let subtask = |(cube, _): &(Cube, f64)| [&[self.limit as i64], &cube[..]].concat();
        self.waiting.iter().take(most).map(subtask).collect()
    }

    fn merge(&mut self, SubtaskResult { count, numbers }: SubtaskResult) -> Step {
        let Some(&(ref cube, share)) = self.waiting.front() else { return Step::GaveUp };
        let was_tried = cube.first().is_some_and(|&guess| is_tried(guess, self.limit));
        match &numbers[..] {
            [kind @ (EXACT | ROUNDED)] => {
                self.total += &count;
                self.is_rounded |= *kind == ROUNDED;
                self.done += share;
                self.doubt = self.doubt.saturating_sub(1);
            }
            // There must be at least two cubes. A single one could be neither counted nor cut, so the count
            // gives up.
            [SMALLER, cubes @ .., 0] if cubes.contains(&0) => {
                if was_tried {
                    self.note_overrun();
                }
                let cubes = cubes.split(|&number| number == 0);
                let guess = |cube: &[i64]| cube.first().map_or(0.0, |&guess| guess as f64);
                let all: f64 = cubes.clone().map(guess).sum();
                self.waiting.extend(cubes.map(|cube| (cube.into(), share * guess(cube) / all)));
            }
            _ => return Step::GaveUp,
        }
        self.waiting.pop_front();
        let guarantee = if self.is_rounded { Guarantee::Approximate } else { Guarantee::Exact };
        Step::of(self.waiting.is_empty().then(|| self.total.clone()), guarantee, self.technique)
    }

    fn known(&self) -> Known {
        let exact = Interval::exactly(self.total.clone());
        let known = Known::from(if self.is_rounded {
            exact.widened(Real::new(ROUNDING_FACTOR))
        } else {
            exact
        });
        Known { upper: known.upper.filter(|_| self.waiting.is_empty()), ..known }
    }

    fn next_work(&self) -> u64 {
        self.limit / 2
    }

    /// The cubes that wait are taken to be like those that were counted, and at first as was expected.
    fn left(&self, spent: u64) -> f64 {
        let prior = (tuning::PRIOR_CUBES * self.limit).min(self.expected) as f64;
        let whole = (spent as f64 + prior) / (self.done + prior / self.expected as f64);
        whole * (1.0 - self.done).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use ubcount_formula::{Budget, Formula, Lit, Var};
    use ubcount_tests::tangles::tangle;

    use super::*;
    use crate::form::{Form, Wiring};
    use crate::portfolio::context;
    use crate::settings::{Question, Settings};
    use crate::{Method, Strategy};

    fn solver(formula: Formula) -> CubeSolver {
        let form = Arc::new(Form::new(formula, Wiring::Unknown));
        let own =
            context(Question::Count, Settings { method: Method::Exact, ..Settings::default() });
        let method = (Strategy::Dense, Technique::DenseSearch, own.count_cube);
        CubeSolver::new(&form, method, &own.settings).unwrap()
    }

    #[test]
    fn cubes_that_run_over_their_limit_are_cut_again_and_add_up() {
        let mut overruns = 0;
        for seed in 0..12 {
            // Weights keep the search from enumerating such a formula at once.
            let (formula, truth) = tangle(seed, true);
            let solver = solver(formula);
            let mut cubes = Cubes::new(Technique::DenseSearch, [1, 1, 1000]);
            while let [subtask] = &cubes.upcoming(1)[..] {
                let result = solver.perform(subtask, &mut Budget::unlimited()).unwrap();
                overruns += usize::from(result.numbers[0] == SMALLER && is_tried(subtask[1], 1000));
                assert!(cubes.known().upper.is_none());
                assert!(!matches!(cubes.merge(result), Step::GaveUp));
            }
            assert_eq!(cubes.total, truth, "case {seed}");
            assert!((cubes.done - 1.0).abs() < 1e-9);
        }
        assert!(overruns > 12, "{overruns}");
    }

    #[test]
    fn a_run_of_overruns_has_the_other_cubes_cut_without_a_try() {
        let smaller = |cubes: i64| SubtaskResult {
            numbers: [SMALLER]
                .into_iter()
                .chain((1..=cubes).flat_map(|lit| [300, lit, 0]))
                .collect(),
            ..SubtaskResult::default()
        };
        let mut cubes = Cubes::new(Technique::DenseSearch, [3000, 3000, 1000]);
        cubes.merge(smaller(10));
        for _ in 0..tuning::MOST_DOUBT / 2 {
            assert!(is_tried(cubes.upcoming(1)[0][1], 1000));
            cubes.merge(smaller(2));
        }
        assert!(!is_tried(cubes.upcoming(1)[0][1], 1000));
    }

    /// In the independent sets of a dense graph, a true variable settles many others and a false one none.
    #[test]
    fn the_dear_half_is_cut_deeper() {
        let mut formula = Formula::new(120);
        let lits: Vec<Lit> = formula.vars().map(Var::negative).collect();
        for (a, b) in (0..120).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if (a * a + b * b * b + a * b) % 7 < 3 {
                formula.add_clause([lits[a], lits[b]]);
            }
        }
        let result = solver(formula).perform(&[1000, 1 << 40], &mut Budget::unlimited()).unwrap();
        let dearest = result.numbers[2..].split(|&number| number == 0).next().unwrap();
        assert!(dearest.len() > 8 && dearest.iter().all(|&lit| lit < 0), "{dearest:?}");
    }
}

//! Pieces of an exact count: the count under each of some *cubes*, which are sets of projected literals.
//!
//! Invariant: the count is the total so far, plus the counts of the cubes that wait. A piece either counts its
//! cube, or cuts it into smaller ones that share out its projected models.

use std::collections::VecDeque;
use std::sync::Arc;

use ubcount_formula::{
    Budget, Count, Formula, Interval, Lit, ROUNDING_FACTOR, Real, Subformula, Var,
};
use ubcount_simplify::normalize;
use ubcount_support::Gates;
use ubcount_tables::MinFill;

use super::{Division, Ledger, Piece, Yield};
use crate::methods::exact::searches::Learning;
use crate::methods::{Known, Start, Step, exact};
use crate::problem::{Problem, Setup, Wiring};
use crate::settings::Settings;
use crate::tuning::pieces as tuning;
use crate::{Guarantee, Technique};

/// A piece is one of these, and then its cube.
const CUT: i64 = 0;
const COUNT: i64 = 1;
/// Its numbers are one of these, and after the last its smaller cubes, each ended by 0.
const EXACT: i64 = 0;
const ROUNDED: i64 = 1;
const SMALLER: i64 = 2;

struct Cubes {
    technique: Technique,
    /// Cubes of fewer literals are cut without a try.
    depth: usize,
    /// What one of those is expected to take.
    price: u64,
    waiting: VecDeque<Vec<i64>>,
    total: Count,
    is_rounded: bool,
    /// The share of all assignments that lies in the cubes that were counted.
    done: f64,
}

/// For the method that `start` starts, which expects `left` work on the whole. `None` if cubes are of no use to it.
pub(crate) fn division(
    problem: &Arc<Problem>,
    (technique, start): (Technique, Start),
    settings: &Settings,
    left: u64,
) -> Option<Division> {
    let candidates = match technique {
        Technique::Sweep => problem.projected_inputs().filter(|_| problem.gates().is_some())?,
        Technique::Structure
        | Technique::Tables
        | Technique::DenseSearch
        | Technique::ChoiceSearch => problem.formula.projection().into_owned(),
        _ => return None,
    };
    let follows_order = matches!(technique, Technique::Structure | Technique::Tables);
    let ranks = if follows_order { elimination_times(&problem.formula) } else { Vec::new() };
    let candidates = candidates.to_mask(problem.formula.var_count());
    let cutter = Cutting {
        problem: Arc::clone(problem),
        start,
        settings: settings.clone(),
        candidates,
        ranks,
    };
    let wanted =
        (left / tuning::WORK).max((left / tuning::LEAST_CUBE_WORK).min(tuning::FEWEST / 4));
    let depth = wanted.max(1).ilog2().min(tuning::DEEPEST) as usize + 1;
    let ledger = Cubes {
        technique,
        depth,
        price: left >> (depth + 1),
        waiting: [Vec::new()].into(),
        total: Count::ZERO,
        is_rounded: false,
        done: 0.0,
    };
    Some((Arc::new(move |piece, budget| cutter.perform(piece, budget)), Box::new(ledger)))
}

/// When the min-fill rule eliminates each variable. The last ones are the root of its tree decomposition.
fn elimination_times(formula: &Formula) -> Vec<usize> {
    let scopes = formula.clauses().map(|lits| lits.iter().map(|lit| lit.var()).collect::<Vec<_>>());
    let scopes = scopes.chain(formula.xors().iter().map(|xor| xor.vars().to_vec()));
    let chained = |vars: Vec<Var>| {
        Vec::from_iter(
            vars.windows(vars.len().clamp(1, 4)).map(|some| some.iter().copied().collect()),
        )
    };
    let elimination = MinFill::new(formula.var_count(), scopes.flat_map(chained).collect())
        .advance(&mut Budget::unlimited());
    let mut times = vec![usize::MAX; formula.var_count()];
    elimination
        .iter()
        .flat_map(|one| &one.order)
        .enumerate()
        .for_each(|(time, &var)| times[var as usize] = time);
    times
}

struct Cutting {
    problem: Arc<Problem>,
    start: Start,
    settings: Settings,
    /// By variable: whether cubes may have it, and if they follow an order, its rank there.
    candidates: Vec<bool>,
    ranks: Vec<usize>,
}

impl Cutting {
    fn perform(&self, piece: &[i64], budget: &mut Budget) -> Option<Yield> {
        let (&kind, cube) = piece.split_first()?;
        let rest = self.under(cube, budget)?;
        let can_cut = self.choose(&rest).is_some();
        if kind == COUNT || !can_cut {
            let limit = if can_cut { tuning::MOST_CUBE_WORK } else { u64::MAX };
            if let Some(counted) = budget.limited(limit, |budget| self.count(rest.formula, budget))
            {
                return Some(counted);
            }
        }
        let (mut cubes, mut numbers) = (vec![cube.to_vec()], vec![SMALLER]);
        for _ in 0..tuning::CUT_LEVELS {
            for cube in std::mem::take(&mut cubes) {
                match self.choose(&self.under(&cube, budget)?).map(|var| i64::from(var.to_dimacs()))
                {
                    Some(var) => cubes.extend([var, -var].map(|lit| [&cube[..], &[lit]].concat())),
                    None => cubes.push(cube),
                }
            }
        }
        numbers.extend(cubes.into_iter().flat_map(|cube| cube.into_iter().chain([0])));
        Some(Yield { count: Count::ZERO, numbers })
    }

    fn under(&self, cube: &[i64], budget: &mut Budget) -> Option<Subformula> {
        let mut formula = self.problem.formula.clone();
        for &number in cube {
            formula
                .add_clause([Lit::from_dimacs(number)
                    .filter(|lit| lit.var().index() < self.candidates.len())?]);
        }
        Some(normalize(&formula, budget))
    }

    /// The highest variable of the order, or else the one that shortens the most clauses with either value.
    fn choose(&self, rest: &Subformula) -> Option<Var> {
        let mut scores = vec![[1e-3f64; 2]; rest.formula.var_count()];
        for clause in rest.formula.clauses() {
            let share = 0.25f64.powi(clause.len().min(20) as i32 - 2);
            clause
                .iter()
                .for_each(|lit| scores[lit.var().index()][usize::from(lit.is_positive())] += share);
        }
        let merit = |(var, [low, high]): &(Var, [f64; 2])| {
            (self.ranks.get(var.index()), (low * high).to_bits())
        };
        let allowed =
            rest.origin.iter().copied().zip(scores).filter(|(var, _)| self.candidates[var.index()]);
        allowed.max_by_key(merit).map(|(var, _)| var)
    }

    fn count(&self, formula: Formula, budget: &mut Budget) -> Option<Yield> {
        let gates = Box::new(Gates::new(&formula, budget));
        let problem = &Problem::new(formula, Wiring::Recovered(gates));
        let setup = &Setup {
            rounds: self.problem.needs_rounding(&self.settings),
            ..Setup::certain(problem, &self.settings)
        };
        for start in [self.start, exact::start::<Learning>] {
            let Some((mut method, _)) = start(setup, budget) else { continue };
            while !budget.is_exhausted() {
                match budget.limited(tuning::WORK / 8, |budget| method.advance(budget)) {
                    Step::Unfinished => {}
                    Step::Counted(count, guarantee, _) => {
                        return Some(Yield {
                            count,
                            numbers: vec![if guarantee == Guarantee::Exact {
                                EXACT
                            } else {
                                ROUNDED
                            }],
                        });
                    }
                    _ => break,
                }
            }
        }
        None
    }
}

impl Cubes {
    /// Whether the first cuts are over.
    fn is_cut(&self) -> bool {
        self.waiting.front().is_some_and(|cube| cube.len() >= self.depth)
    }
}

impl Ledger for Cubes {
    fn upcoming(&self, most: usize) -> Vec<Piece> {
        let piece = |cube: &Vec<i64>| {
            [&[if cube.len() < self.depth { CUT } else { COUNT }], &cube[..]].concat()
        };
        self.waiting.iter().take(most).map(piece).collect()
    }

    fn merge(&mut self, Yield { count, numbers }: Yield) -> Step {
        let Some(cube) = self.waiting.pop_front() else { return Step::GaveUp };
        match &numbers[..] {
            [kind @ (EXACT | ROUNDED)] => {
                self.total += &count;
                self.is_rounded |= *kind == ROUNDED;
                self.done += 0.5f64.powi(cube.len() as i32);
            }
            // A cube that can be neither counted nor cut comes back as it was.
            [SMALLER, cubes @ .., 0] if *cubes != cube[..] => {
                self.waiting.extend(cubes.split(|&lit| lit == 0).map(Vec::from))
            }
            _ => return Step::GaveUp,
        }
        let guarantee = if self.is_rounded { Guarantee::Approximate } else { Guarantee::Exact };
        if self.waiting.is_empty() {
            Step::Counted(self.total.clone(), guarantee, self.technique)
        } else {
            Step::Unfinished
        }
    }

    fn known(&self) -> Known {
        let exact = Interval::exactly(self.total.clone());
        let known = Known::from(if self.is_rounded {
            exact.widened(Real::new(ROUNDING_FACTOR))
        } else {
            exact
        });
        Known {
            upper: known.upper.filter(|_| self.waiting.is_empty() && self.done >= 1.0),
            ..known
        }
    }

    fn price(&self) -> u64 {
        if self.is_cut() { self.price } else { 0 }
    }

    /// The cubes that wait are taken to be like those that were counted after the first cuts.
    fn left(&self, spent: u64) -> Option<f64> {
        (self.is_cut() && self.done > 0.0)
            .then(|| spent as f64 * (1.0 - self.done).max(0.0) / self.done)
    }
}

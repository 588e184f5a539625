//! What a subtask does with its cube: count it within a limit, or else cut it.
//!
//! This is cube and conquer (Heule, Kullmann and Marek, IJCAI 2017), with model counting in place of SAT
//! solving.

use std::sync::Arc;

use ubcount_formula::{Budget, Formula, Lit, Subformula, Var};
use ubcount_graph::{Hypergraph, MinFill};
use ubcount_numbers::Count;
use ubcount_simplify::normalize;
use ubcount_support::Gates;

use crate::form::{Form, Wiring};
use crate::settings::Settings;
use crate::subtasks::SubtaskResult;
use crate::tuning::subtasks as tuning;
use crate::{Strategy, Technique};

/// A subtask is the limit on its work, an estimate of that work, and the literals of its cube. The numbers of
/// its result are `EXACT`, `ROUNDED`, or `SMALLER` followed by an estimate, the literals and a 0 for each
/// subcube.
pub(super) const EXACT: i64 = 0;
pub(super) const ROUNDED: i64 = 1;
pub(super) const SMALLER: i64 = 2;

/// Whether a cube with this guess is tried before it is cut.
pub(super) fn is_tried(guess: i64, limit: u64) -> bool {
    guess.unsigned_abs() <= limit / 2
}

/// Counts the formula under a cube by one strategy, within a budget and a limit on the work of one cube.
/// The portfolio hands this down, since it both creates the cubes and counts them.
pub(crate) type CubeCounter =
    fn(Form, (Strategy, &Settings), u64, &mut Budget) -> Option<CubeCount>;

pub(crate) struct CubeCount {
    pub(crate) count: Count,
    pub(crate) is_rounded: bool,
}

pub(crate) struct CubeSolver {
    pub(super) form: Arc<Form>,
    strategy: Strategy,
    pub(super) technique: Technique,
    count_cube: CubeCounter,
    pub(super) settings: Settings,
    /// For each variable: whether cubes may branch on it.
    may_branch: Vec<bool>,
    /// When each variable is eliminated; empty if the cubes follow no elimination order.
    ranks: Vec<usize>,
}

/// A cube that may be cut further.
struct Subcube {
    lits: Vec<i64>,
    work: f64,
    open_vars: usize,
    next: Option<Var>,
}

impl CubeSolver {
    /// `None` if cubes are of no use to the method.
    pub(crate) fn new(
        form: &Arc<Form>,
        (strategy, technique, count_cube): (Strategy, Technique, CubeCounter),
        settings: &Settings,
    ) -> Option<Self> {
        form.formula.is_clausal().then_some(())?;
        let may_branch = match technique {
            Technique::Sweep => form.projected_inputs().filter(|_| form.gates().is_some())?,
            Technique::Structure
            | Technique::Tables
            | Technique::DenseSearch
            | Technique::ChoiceSearch => form.formula.projection().into_owned(),
            _ => return None,
        };
        let follows_order = matches!(technique, Technique::Structure | Technique::Tables);
        Some(Self {
            form: Arc::clone(form),
            strategy,
            technique,
            count_cube,
            settings: settings.clone(),
            may_branch: may_branch.to_mask(form.formula.var_count()),
            ranks: if follows_order { elimination_times(&form.formula) } else { Vec::new() },
        })
    }

    pub(super) fn perform(&self, subtask: &[i64], budget: &mut Budget) -> Option<SubtaskResult> {
        let &[limit, guess, ref lits @ ..] = subtask else { return None };
        let (limit, rest) = (u64::try_from(limit).ok()?, self.under(lits, budget)?);
        let mut whole = self.subcube(lits.into(), &rest, guess as f64);
        if whole.next.is_none() || is_tried(guess, limit) {
            let allowed = if whole.next.is_some() { limit } else { u64::MAX };
            let counted = budget.limited(allowed, |budget| self.count(rest.formula, limit, budget));
            if counted.is_some() {
                return counted;
            }
            whole.work = tuning::FAILED_CUBE_FACTOR * limit as f64;
        }
        let wanted = (4.0 * whole.work / limit as f64).clamp(2.0, tuning::MOST_SUBCUBES);
        let mut subcubes = vec![whole];
        while subcubes.len() < wanted as usize {
            let open = (0..subcubes.len()).filter(|&at| subcubes[at].next.is_some());
            let dearest = open.max_by(|&a, &b| subcubes[a].work.total_cmp(&subcubes[b].work));
            let Some(dearest) = dearest else { break };
            let halves = self.halves(subcubes.remove(dearest), budget)?;
            subcubes.extend(halves);
        }
        // Long subtasks should start first.
        subcubes.sort_by(|a, b| b.work.total_cmp(&a.work));
        let cube =
            |subcube: &Subcube| [&[(subcube.work as i64).max(1)], &subcube.lits[..], &[0]].concat();
        let numbers = [SMALLER].into_iter().chain(subcubes.iter().flat_map(cube)).collect();
        Some(SubtaskResult { count: Count::ZERO, numbers })
    }

    fn subcube(&self, lits: Vec<i64>, rest: &Subformula, work: f64) -> Subcube {
        Subcube { lits, work, open_vars: rest.formula.var_count(), next: self.choose(rest) }
    }

    /// They share the work as if it grew exponentially with the open variables.
    fn halves(&self, whole: Subcube, budget: &mut Budget) -> Option<[Subcube; 2]> {
        let var = i64::from(whole.next?.to_dimacs());
        let [high, low] = [var, -var].map(|lit| {
            let lits = [&whole.lits[..], &[lit]].concat();
            let rest = self.under(&lits, budget)?;
            Some(self.subcube(lits, &rest, 0.0))
        });
        let (high, low) = (high?, low?);
        // Whole numbers make the guess the same on every machine.
        let lead =
            tuning::CUBE_BITS * high.open_vars.abs_diff(low.open_vars) / whole.open_vars.max(1);
        let lesser = whole.work / (1.0 + (1u64 << lead.min(60)) as f64);
        let [first, second] =
            if high.open_vars < low.open_vars { [high, low] } else { [low, high] };
        Some([Subcube { work: lesser, ..first }, Subcube { work: whole.work - lesser, ..second }])
    }

    fn under(&self, cube: &[i64], budget: &mut Budget) -> Option<Subformula> {
        let mut formula = self.form.formula.clone();
        for &number in cube {
            formula
                .add_clause([Lit::from_dimacs(number)
                    .filter(|lit| lit.var().index() < self.may_branch.len())?]);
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
            rest.origin.iter().copied().zip(scores).filter(|(var, _)| self.may_branch[var.index()]);
        allowed.max_by_key(merit).map(|(var, _)| var)
    }

    fn count(&self, formula: Formula, limit: u64, budget: &mut Budget) -> Option<SubtaskResult> {
        let gates = Box::new(Gates::new(&formula, budget));
        let cube = Form::new(formula, Wiring::Recovered(gates));
        let CubeCount { count, is_rounded } =
            (self.count_cube)(cube, (self.strategy, &self.settings), limit, budget)?;
        Some(SubtaskResult { count, numbers: vec![if is_rounded { ROUNDED } else { EXACT }] })
    }
}

/// When the min-fill rule eliminates each variable. The last ones are the root of its tree decomposition.
fn elimination_times(formula: &Formula) -> Vec<usize> {
    // A chain of overlapping runs keeps a long constraint from putting all its variables at the root.
    let scopes: Vec<Vec<Var>> = formula.scopes().map(Iterator::collect).collect();
    let runs = scopes.iter().flat_map(|vars| vars.windows(vars.len().clamp(1, 4)));
    let graph = Hypergraph::of_scopes(formula.var_count(), runs.map(|run| run.iter().copied()));
    let elimination = MinFill::new(graph).advance(&mut Budget::unlimited());
    elimination.map_or_else(|| vec![usize::MAX; formula.var_count()], |found| found.times())
}

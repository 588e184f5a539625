//! Which attempts a part gets, and how each is set up.
//!
//! Every random attempt has a [`Source`] of its own, which fixes its seed and its share of δ.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_approxmc::Hashing;
use ubcount_exact::{Structure, Sweep};
use ubcount_formula::{Budget, Formula, Tolerance, VarSet};
use ubcount_sample::Sampler;
use ubcount_simplify::reduce;
use ubcount_support::{Finder, SupportKind};

use super::attempt::{Attempt, Job};
use super::split::Problem;
use super::{Goal, tuning};
use crate::settings::Settings;
use crate::{Method, SupportChoice, SupportSummary};

/// A part, with the caller's settings adapted to it.
pub(super) struct Context {
    pub(super) problem: Problem,
    pub(super) goal: Goal,
    pub(super) settings: Settings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recipe {
    Sweep,
    /// Sampling by simulation, if the projection holds the inputs of the circuit.
    Simulation,
    /// Canonical preimages over the inputs of the circuit.
    Preimages,
    /// A support search and elimination, then the methods that call a SAT solver.
    Restrict(SupportChoice),
}

#[derive(Clone, Copy)]
enum Source {
    Hashing,
    UbsHashing,
    Simulation,
    Sampling,
    Preimages,
}

impl Context {
    /// The attempts that a part starts with. Of those that finish in the same turn, the first wins.
    pub(super) fn first_attempts(&self) -> Vec<Attempt> {
        let Settings { method, support, .. } = self.settings;
        let (exact, sampling) = (method.allows(Method::Exact), method.allows(Method::Sampling));
        let (any_support, ubs) = (support == SupportChoice::Auto, support == SupportChoice::Ubs);
        let ubs_hashing =
            self.goal == Goal::Bound && method.allows(Method::Hashing) && (any_support || ubs);
        let two_sided = match support {
            SupportChoice::Auto => SupportChoice::Is,
            // Only for small counts, which sampling could miss for ever.
            SupportChoice::Ubs => SupportChoice::Projection,
            chosen => chosen,
        };
        let recipes = [
            (Recipe::Sweep, exact && (any_support || ubs)),
            (Recipe::Simulation, sampling && (any_support || support == SupportChoice::Is)),
            (Recipe::Preimages, sampling && (any_support || ubs)),
            (Recipe::Restrict(two_sided), !(ubs && method == Method::Hashing)),
            (Recipe::Restrict(SupportChoice::Ubs), ubs_hashing),
        ];
        let formula = &self.problem.formula;
        let whole = summary(SupportChoice::Projection, &formula.projection());
        let delay = tuning::SUPPORT_DELAY.of(formula) as i64;
        let first_turn = tuning::FIRST_TURN.of(formula) as i64 / 2;
        let mut attempts = Vec::new();
        for (recipe, _) in recipes.into_iter().filter(|&(_, wanted)| wanted) {
            let credit = match recipe {
                Recipe::Restrict(SupportChoice::Ubs) if method == Method::Auto => -30 * delay,
                Recipe::Restrict(_) if method != Method::Hashing => -delay,
                Recipe::Preimages if method == Method::Auto => -first_turn,
                _ => 0,
            };
            attempts.push(Attempt { credit, ..Attempt::new(Job::Prepare(recipe), whole) });
        }
        if exact && !self.counts_structure_on_support() {
            attempts.push(Attempt::new(self.structure(formula), whole));
        }
        attempts
    }

    fn counts_structure_on_support(&self) -> bool {
        matches!(self.settings.support, SupportChoice::Is | SupportChoice::Gis)
    }

    fn structure(&self, formula: &Formula) -> Job {
        let bytes = self.settings.memory / tuning::CACHE_DIVISOR;
        Job::Structure(Box::new(Structure::new(formula).memory_limit(bytes)))
    }

    fn randomness(&self, source: Source) -> (Tolerance, u64) {
        let Settings { method, support, tolerance, seed, .. } = self.settings;
        let has_one_hashing = self.goal == Goal::Count || support != SupportChoice::Auto;
        let share = match source {
            Source::Hashing | Source::UbsHashing
                if method == Method::Hashing && has_one_hashing =>
            {
                1.0
            }
            Source::Hashing => tuning::HASHING_SHARE,
            Source::UbsHashing => tuning::UBS_HASHING_SHARE,
            Source::Simulation | Source::Sampling | Source::Preimages => tuning::SAMPLING_SHARE,
        };
        let seeds: [u64; 5] = Pcg64::seed_from_u64(seed).random();
        (tolerance.share(share), seeds[source as usize])
    }

    fn sampler(&self, sampler: Sampler, source: Source) -> Box<Sampler> {
        let (tolerance, seed) = self.randomness(source);
        Box::new(sampler.tolerance(tolerance).seed(seed).backend(self.settings.backend))
    }

    fn hashing(&self, formula: &Formula, source: Source) -> Box<Hashing> {
        let (tolerance, seed) = self.randomness(source);
        Box::new(
            Hashing::new(formula).tolerance(tolerance).seed(seed).backend(self.settings.backend),
        )
    }

    /// A finder, and the budget of its search.
    fn search(&self, kind: SupportKind, work: tuning::Work, budget: &Budget) -> (Finder, Budget) {
        let Settings { backend, conflicts, support_cancel, .. } = &self.settings;
        let finder = Finder::new(kind).backend(*backend);
        let formula = &self.problem.formula;
        let quick = finder
            .conflicts(tuning::SUPPORT_CONFLICTS)
            .patience(tuning::SUPPORT_PATIENCE.of(formula));
        let (finder, work) =
            conflicts.map_or((quick, work.of(formula)), |n| (finder.conflicts(n), u64::MAX));
        (finder, budget.slice(work).with_cancel(support_cancel))
    }

    fn sweep(&self, budget: &mut Budget) -> Option<Attempt> {
        let Problem { formula, gates } = &self.problem;
        let plan = |budget: &mut Budget| Sweep::new(formula, gates.circuit(), budget);
        let sweep = budget.limited(tuning::SWEEP_PLAN.of(formula), plan)?;
        let sweep = sweep.memory_limit(self.settings.memory / tuning::CACHE_DIVISOR);
        let inputs = gates.upper_bound_support(&formula.projection());
        Some(Attempt::new(Job::Sweep(Box::new(sweep)), summary(SupportChoice::Ubs, &inputs)))
    }

    /// Whether every input on which the projection depends is projected.
    fn inputs_are_projected(&self) -> bool {
        let projection = self.problem.formula.projection();
        self.problem.gates.upper_bound_support(&projection).difference(&projection).is_empty()
    }

    fn simulation(&self, budget: &mut Budget) -> Option<Attempt> {
        let Problem { formula, gates } = &self.problem;
        budget.spend(formula.size() as u64);
        let support = self
            .inputs_are_projected()
            .then(|| gates.upper_bound_support(&formula.projection()))?;
        let sampler = Sampler::new(&formula.projected_on(support.clone())).circuit(gates.circuit());
        let job = |sampler| Job::Sampling(self.sampler(sampler, Source::Simulation));
        sampler
            .simulates()
            .then(|| Attempt::new(job(sampler), summary(SupportChoice::Is, &support)))
    }

    fn preimages(&self, budget: &mut Budget) -> Option<Attempt> {
        let Problem { formula, gates } = &self.problem;
        if self.settings.support == SupportChoice::Auto && self.inputs_are_projected() {
            return None;
        }
        let (finder, mut search) = self.search(SupportKind::Ubs, tuning::INPUT_SEARCH, budget);
        let support = finder.inputs(formula, gates, &mut search);
        budget.spend(search.spent() + formula.size() as u64);
        let narrowed = formula.projected_on(gates.independent_support(&formula.projection()));
        let patience = if self.goal == Goal::Bound { tuning::PREIMAGE_PATIENCE } else { u64::MAX };
        let sampler =
            Sampler::through(&narrowed, &support).circuit(gates.circuit()).patience(patience);
        tracing::info!(
            size = support.len(),
            simulates = sampler.simulates(),
            "support among the inputs"
        );
        let job = Job::Preimages(self.sampler(sampler, Source::Preimages));
        Some(Attempt::new(job, summary(SupportChoice::Ubs, &support)))
    }

    fn restrict(&self, choice: SupportChoice, budget: &mut Budget) -> Vec<Attempt> {
        let Problem { formula, gates } = &self.problem;
        let kind = match choice {
            SupportChoice::Is => Some(SupportKind::Is),
            SupportChoice::Gis => Some(SupportKind::Gis),
            SupportChoice::Ubs => Some(SupportKind::Ubs),
            SupportChoice::Auto | SupportChoice::Projection => None,
        };
        let restricted = match kind {
            None => reduce(formula, budget),
            Some(kind) => {
                let (finder, mut search) = self.search(kind, tuning::SUPPORT_SEARCH, budget);
                let restricted = finder.restrict(formula, gates, &mut search, budget);
                budget.spend(search.spent());
                restricted
            }
        };
        let variables = restricted.lift(&restricted.formula.projection());
        let (support, reduced) = (summary(choice, &variables), &restricted.formula);
        let (vars, clauses) = (reduced.var_count(), reduced.clauses().len());
        tracing::info!(kind = ?choice, size = support.size, vars, clauses, work = budget.spent(), "support");
        if choice == SupportChoice::Ubs {
            let overcounts = !variables.difference(&formula.projection()).is_empty();
            let job = Job::Hashing(self.hashing(reduced, Source::UbsHashing));
            return vec![Attempt { overcounts, ..Attempt::new(job, support) }];
        }
        let method = self.settings.method;
        let may_estimate = self.settings.support != SupportChoice::Ubs;
        let mut jobs = Vec::new();
        if may_estimate && method.allows(Method::Sampling) {
            jobs.push(Job::Sampling(self.sampler(Sampler::new(reduced), Source::Sampling)));
        }
        let may_hash = may_estimate && method.allows(Method::Hashing);
        if may_hash {
            jobs.push(Job::Hashing(self.hashing(reduced, Source::Hashing)));
        }
        if !(may_hash && method == Method::Hashing) {
            jobs.push(Job::Enumeration(Box::new(
                Hashing::new(reduced).backend(self.settings.backend),
            )));
        }
        if method.allows(Method::Exact) && self.counts_structure_on_support() {
            jobs.push(self.structure(reduced));
        }
        let delay = tuning::SUPPORT_DELAY.of(reduced) as i64;
        let attempt = |job| {
            // Hashing lists the first models anyway.
            let credit = if may_hash && matches!(job, Job::Enumeration(_)) { -delay } else { 0 };
            Attempt { credit, ..Attempt::new(job, support) }
        };
        jobs.into_iter().map(attempt).collect()
    }
}

impl Recipe {
    pub(super) fn prepare(self, context: &Context, budget: &mut Budget) -> Vec<Attempt> {
        match self {
            Self::Sweep => context.sweep(budget).into_iter().collect(),
            Self::Simulation => context.simulation(budget).into_iter().collect(),
            Self::Preimages => context.preimages(budget).into_iter().collect(),
            Self::Restrict(choice) => context.restrict(choice, budget),
        }
    }
}

pub(super) fn summary(kind: SupportChoice, variables: &VarSet) -> SupportSummary {
    SupportSummary { kind, size: variables.len() }
}

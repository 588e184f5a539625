//! The entry point: settings, and what can be asked of a formula.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;

use ubcount_formula::{Budget, Cancel, Formula, Lit, Tolerance, VarSet};
use ubcount_solver::Backend;
use ubcount_support::{Finder, Support, SupportKind, Verdict};

use crate::progress::{AnswerObserver, Observers};
use crate::questions::{confirm, count, distinct, listing, marginals, sampling, signed};
use crate::settings::{Question, Settings};
use crate::{
    Answer, Compiled, Error, Marginals, Method, Progress, Sampled, Strategy, SubtaskStore,
    SubtaskWorker, SupportChoice, threads, tuning,
};

type Observer = dyn Fn(&Progress) + Send + Sync;

/// Settings for counting, bounding, and finding or checking supports.
#[derive(Clone, Default)]
pub struct Counter {
    settings: Settings,
    observer: Option<Arc<Observer>>,
    provisional: Option<Arc<AnswerObserver>>,
}

impl Counter {
    /// The default of [`margin`](Self::margin).
    pub const MARGIN: f64 = tuning::DEFAULT_MARGIN;

    /// ε = 0.8, δ = 0.2 and better where that is cheap, seed 1, every choice automatic, and no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets ε and δ. It also turns off [`refine`](Self::refine), so that a count ends as soon as they are met.
    pub fn tolerance(mut self, tolerance: Tolerance) -> Self {
        self.settings.tolerance = tolerance;
        self.refine(false)
    }

    /// Whether a [`count`](Self::count) that has its estimate goes on for about 0.3 s of counted work. It then ends
    /// with the exact count if that comes, and else with the narrowest interval that further draws prove. This is
    /// the default until a [`tolerance`](Self::tolerance) is set.
    pub fn refine(mut self, refines: bool) -> Self {
        self.settings.refines = refines;
        self
    }

    /// Sets the seed of the random methods.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the variables to count over.
    pub fn support(mut self, support: SupportChoice) -> Self {
        self.settings.support = support;
        self
    }

    /// Sets how to count.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = if method == Method::Bounds { Method::Auto } else { method };
        self
    }

    /// Makes [`count`](Self::count) go on until a second method, of another kind, agrees. See
    /// [`Answer::confirmed_by`].
    pub fn confirm(mut self, confirms: bool) -> Self {
        self.settings.confirms = confirms;
        self
    }

    /// Makes [`sample`](Self::sample) and [`models`](Self::models) extend each projected model to some whole
    /// one. Nothing is promised of how the other variables are distributed.
    pub fn all_variables(mut self, all_variables: bool) -> Self {
        self.settings.all_variables = all_variables;
        self
    }

    /// Sets how near to its estimate the interval of each of the [`marginals`](Self::marginals) must be.
    pub fn margin(mut self, margin: f64) -> Self {
        self.settings.margin = margin;
        self
    }

    /// Counts by one `strategy` alone, and those that derive its form. It may never end.
    pub fn only(mut self, strategy: Strategy) -> Self {
        self.settings.only = Some(strategy);
        self
    }

    /// Leaves `strategy` out of the portfolio.
    pub fn without(mut self, strategy: Strategy) -> Self {
        self.settings.excluded.push(strategy);
        self
    }

    /// Stops the portfolio, with what is known, after this much work: some 10^8 units a second. Unlike a time
    /// limit, it gives the same answer on every machine. For samples, marginals, circuits and signed sums it
    /// applies to each part.
    pub fn work_limit(mut self, work: u64) -> Self {
        self.settings.work_limit = work;
        self
    }

    /// Sets the SAT back end of the support search, sampling and hashing.
    pub fn solver(mut self, backend: Backend) -> Self {
        self.settings.backend = backend;
        self
    }

    /// Allows this many SAT conflicts for each variable that a support search tries to drop, and lifts the
    /// limit on the work of the whole search.
    pub fn conflicts(mut self, conflicts: u64) -> Self {
        self.settings.conflicts = Some(conflicts);
        self
    }

    /// Runs on a pool of this many threads, not on the current `rayon` pool. If the system refuses
    /// some, it runs on fewer.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Says how much memory the run may use, so that caches stay well inside it. The default is 4 GiB.
    pub fn memory_hint(mut self, bytes: usize) -> Self {
        self.settings.memory = bytes;
        self
    }

    /// Gives the subtasks of a long [`count`](Self::count) to `store`, which keeps their results or has others find them. The
    /// count is then split sooner, so an estimate may differ from that without. It does not depend on
    /// who finds the results. Long derivations and what samplers learn are kept there too, and a later count goes on from them.
    pub fn subtask_store(mut self, store: Arc<dyn SubtaskStore>) -> Self {
        self.settings.subtasks = Some(store);
        self
    }

    /// Sets how much work must be left for it to be split into subtasks. That serves to test them.
    pub fn least_split_work(mut self, work: u64) -> Self {
        self.settings.least_split_work = Some(work);
        self
    }

    /// A worker that does subtasks of the count of `formula` for another process with the same settings.
    pub fn subtask_worker(&self, formula: &Formula) -> SubtaskWorker {
        SubtaskWorker::new(formula, &self.settings)
    }

    /// Ends the run soon after `cancel` is raised, with what is known by then.
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.settings.cancel = cancel;
        self
    }

    /// Ends support searches once `cancel` is raised. The run goes on with the supports they have.
    pub fn support_cancel(mut self, cancel: Cancel) -> Self {
        self.settings.support_cancel = cancel;
        self
    }

    /// Calls `observer` at each change of phase, and several times a second while counting.
    pub fn on_progress(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Calls `observer` once the run has a count but goes on, for an exact one or for a second
    /// opinion, and with `None` if that count is withdrawn.
    pub fn on_provisional(
        mut self,
        observer: impl Fn(Option<&Answer>) + Send + Sync + 'static,
    ) -> Self {
        self.provisional = Some(Arc::new(observer));
        self
    }

    /// Checks that these settings can give a two-sided count.
    pub fn validate_count(&self) -> Result<(), Error> {
        match (self.settings.support, self.settings.method) {
            (SupportChoice::Ubs, Method::Hashing) => Err(Error::UpperBoundOnly),
            _ => Ok(()),
        }
    }

    /// The projected count, exact or approximate; or bounds, if the run is cancelled.
    pub fn count(&self, formula: &Formula) -> Result<Answer, Error> {
        self.validate_count()?;
        self.run(formula, Question::Count)
    }

    /// Like [`count`](Self::count), but settles for an upper bound after a modest amount of work.
    pub fn bound(&self, formula: &Formula) -> Result<Answer, Error> {
        self.run(formula, Question::Bound)
    }

    /// Gives `visit` each projected model once, as a literal of each projected variable, ascending.
    /// Weights and the multiplier play no part. Returns false if `visit` or a cancel flag cut it short.
    pub fn models(
        &self,
        formula: &Formula,
        mut visit: impl FnMut(&[Lit]) -> ControlFlow<()>,
    ) -> bool {
        listing::models(formula, &self.settings, &mut visit, &mut self.budget())
    }

    /// Gives `visit` `count` independent projected models, each drawn in proportion to its weight, as a literal
    /// of each projected variable, ascending. There are fewer if there is no model, or if `visit` or a cancel
    /// flag ends the run.
    pub fn sample(
        &self,
        formula: &Formula,
        count: u64,
        mut visit: impl FnMut(&[Lit]) -> ControlFlow<()> + Send,
    ) -> Result<Sampled, Error> {
        self.validate_count()?;
        Error::refuse_signs(formula, "sample")?;
        self.work(|observers, budget| {
            sampling::sample(formula, (count, &mut visit), &self.settings, observers, budget)
        })
    }

    /// Like [`sample`](Self::sample), but without replacement: each model is drawn in proportion to its weight
    /// among those that have not come yet. If fewer than `count` weigh more than 0, it gives all of those.
    pub fn sample_distinct(
        &self,
        formula: &Formula,
        count: u64,
        mut visit: impl FnMut(&[Lit]) -> ControlFlow<()> + Send,
    ) -> Result<Sampled, Error> {
        self.validate_count()?;
        Error::refuse_signs(formula, "sample")?;
        self.work(|observers, budget| {
            distinct::sample(formula, (count, &mut visit), &self.settings, observers, budget)
        })
    }

    /// For each projected variable, the share of the count in which it is true.
    pub fn marginals(&self, formula: &Formula) -> Result<Marginals, Error> {
        self.validate_count()?;
        Error::refuse_signs(formula, "marginals")?;
        (0.0 < self.settings.margin && self.settings.margin < 1.0)
            .then_some(())
            .ok_or(Error::Margin)?;
        self.work(|observers, budget| {
            marginals::marginals(formula, &self.settings, observers, budget)
        })
    }

    /// The projected models as a circuit, unless the run is cancelled.
    pub fn compile(&self, formula: &Formula) -> Result<Option<Compiled>, Error> {
        self.work(|observers, budget| {
            marginals::compile(formula, &self.settings, observers, budget)
        })
    }

    /// A support of the projection. If the search is cancelled, the valid support that it has.
    pub fn find_support(&self, formula: &Formula, kind: SupportKind) -> Result<Support, Error> {
        let Settings { backend, conflicts, support_cancel, .. } = &self.settings;
        let finder = Finder::new(kind).backend(*backend);
        let finder = conflicts.map_or(finder, |conflicts| finder.conflicts(conflicts));
        let work = conflicts.map_or(tuning::SUPPORT_COMMAND.of(formula), |_| u64::MAX);
        Ok(finder.find(formula, &mut self.budget().slice(work).with_cancel(support_cancel)))
    }

    /// Whether `variables` are a support of `kind`.
    pub fn check(
        &self,
        formula: &Formula,
        kind: SupportKind,
        variables: &VarSet,
    ) -> Result<Verdict, Error> {
        if let Some(unknown) =
            variables.difference(&VarSet::first(formula.var_count())).iter().next()
        {
            return Err(Error::UnknownVariable(unknown));
        }
        Ok(ubcount_support::check(
            formula,
            kind,
            variables,
            self.settings.backend,
            &mut self.budget(),
        ))
    }

    fn budget(&self) -> Budget {
        Budget::unlimited().with_cancel(&self.settings.cancel)
    }

    fn run(&self, formula: &Formula, question: Question) -> Result<Answer, Error> {
        self.work(|observers, budget| {
            let mut once = |settings: &Settings, observers: Observers<'_>| match formula.is_signed()
            {
                true => signed::count(formula, settings, observers, budget),
                false => count::count(formula, question, settings, observers, budget),
            };
            match question == Question::Count && self.settings.confirms {
                true => confirm::count(&self.settings, observers, once),
                false => once(&self.settings, observers),
            }
        })
    }

    fn work<T: Send>(
        &self,
        task: impl FnOnce(Observers<'_>, &mut Budget) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let progress = |now: &Progress| self.observer.iter().for_each(|observe| observe(now));
        let observers = Observers { progress: &progress, provisional: self.provisional.as_deref() };
        let run = || task(observers, &mut self.budget());
        match self.settings.threads {
            Some(threads) => threads::on_at_most(threads, run)?,
            None => run(),
        }
    }
}

impl fmt::Debug for Counter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Counter").field("settings", &self.settings).finish_non_exhaustive()
    }
}

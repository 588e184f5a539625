//! What a caller can choose.

use std::num::NonZeroUsize;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Cancel, Formula, Leaves, Tolerance};
use ubcount_numbers::Ball;
use ubcount_solver::Backend;

use crate::{Method, Strategy, SubtaskStore, SupportChoice, tuning};

/// What the portfolio is asked about a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    Count,
    /// A count, or else an upper bound.
    Bound,
    /// The count under one cube of a long exact count, by this strategy alone.
    Cube(Strategy),
    /// The count under the weights in [`Settings::signed`], with this many bits of precision.
    Sum(usize),
    /// So many samples.
    Samples(u64),
    /// A circuit, or else so many samples.
    Marginals(u64),
    /// A circuit of decisions.
    Compile,
}

impl Question {
    pub(crate) fn is_count(self) -> bool {
        matches!(self, Self::Count | Self::Bound | Self::Cube(_))
    }

    pub(crate) fn allows_estimates(self) -> bool {
        matches!(self, Self::Count | Self::Bound)
    }

    pub(crate) fn samples(self) -> Option<u64> {
        if let Self::Samples(count) | Self::Marginals(count) = self { Some(count) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) tolerance: Tolerance,
    pub(crate) seed: u64,
    pub(crate) support: SupportChoice,
    pub(crate) method: Method,
    /// The only strategy that may count.
    pub(crate) only: Option<Strategy>,
    /// The strategies that may not run.
    pub(crate) excluded: Vec<Strategy>,
    pub(crate) confirms: bool,
    /// Whether a count goes on a little after its estimate, for a better answer.
    pub(crate) refines: bool,
    /// Whether to skip simplification.
    pub(crate) is_as_written: bool,
    /// Whether every estimate waits a while for an exact count.
    pub(crate) prefers_exact: bool,
    /// The work of the run after which it stops.
    pub(crate) work_limit: u64,
    pub(crate) backend: Backend,
    pub(crate) conflicts: Option<u64>,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) memory: usize,
    pub(crate) cancel: Cancel,
    pub(crate) support_cancel: Cancel,
    pub(crate) all_variables: bool,
    pub(crate) margin: f64,
    /// Where the subtasks of a long count go, and the work that must be left for it to be split.
    pub(crate) subtasks: Option<Arc<dyn SubtaskStore>>,
    pub(crate) least_split_work: Option<u64>,
    /// The index of the part, and how often its random bounds have contradicted others.
    pub(crate) part: usize,
    pub(crate) contradictions: u32,
    /// The weights of the part that is being summed.
    pub(crate) signed: Leaves<Ball>,
}

impl Settings {
    /// Whether an exact method may count in floating point. Rounding may use up only a quarter of ε.
    pub(crate) fn allows_rounding(&self) -> bool {
        self.method != Method::Exact
            && self.tolerance.epsilon() > 4.0 * (ubcount_numbers::ROUNDING_FACTOR - 1.0)
    }

    /// These settings, for a question that needs every projected variable as it is.
    pub(crate) fn without_derived_projections(&self) -> Self {
        let others = [Strategy::Support, Strategy::SmallerSupport, Strategy::Choices];
        let excluded = [&self.excluded[..], &others].concat();
        Self { excluded, ..self.clone() }
    }

    /// The settings of each of these `parts`, which share the tolerance and the memory.
    pub(crate) fn shared_among<'a>(&self, parts: impl Iterator<Item = &'a Formula>) -> Vec<Self> {
        let are_projected: Vec<bool> = parts.map(|part| !part.projection().is_empty()).collect();
        let estimated = are_projected.iter().filter(|&&is_projected| is_projected).count();
        let mut seeds = Pcg64::seed_from_u64(self.seed);
        let share = |(part, &is_projected): (usize, &bool)| Self {
            part,
            tolerance: self.tolerance.per_factor(estimated),
            seed: seeds.random(),
            // A part that only asks for satisfiability has no share of the tolerance.
            method: if is_projected { self.method } else { Method::Exact },
            only: self.only.filter(|_| is_projected),
            memory: self.memory / are_projected.len(),
            ..self.clone()
        };
        are_projected.iter().enumerate().map(share).collect()
    }

    /// The work that must be left for an attempt to be split into subtasks.
    pub(crate) fn least_split_work(&self) -> u64 {
        self.least_split_work
            .unwrap_or(tuning::subtasks::LEAST_LEFT[usize::from(self.subtasks.is_some())])
    }

    /// The work that all strategies share as usual, before subtasks are favoured. A checkpoint does not change it.
    pub(crate) fn opening_work(&self) -> u64 {
        let has_cluster = self.subtasks.as_ref().is_some_and(|store| store.workers().is_some());
        tuning::subtasks::LEAST_LEFT[usize::from(has_cluster)]
    }

    /// After a contradiction: fresh seeds, and a share of δ.
    pub(crate) fn draw_afresh(&mut self) {
        self.contradictions += 1;
        (self.seed, self.tolerance) =
            (self.seed_for("conflict"), self.tolerance.share(tuning::RETRY_SHARE));
    }

    /// A seed for `purpose`, unrelated to that for any other.
    pub(crate) fn seed_for(&self, purpose: &str) -> u64 {
        let mix = |seed: u64, byte: u8| Pcg64::seed_from_u64(seed ^ u64::from(byte)).random();
        purpose.bytes().fold(mix(self.seed, 0), mix)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Tolerance::default(),
            seed: 1,
            support: SupportChoice::default(),
            method: Method::default(),
            only: None,
            excluded: Vec::new(),
            confirms: false,
            refines: true,
            is_as_written: false,
            prefers_exact: false,
            work_limit: u64::MAX,
            backend: Backend::default(),
            conflicts: None,
            threads: None,
            memory: tuning::DEFAULT_MEMORY,
            cancel: Cancel::new(),
            support_cancel: Cancel::new(),
            all_variables: false,
            margin: tuning::DEFAULT_MARGIN,
            signed: Leaves::default(),
            subtasks: None,
            least_split_work: None,
            part: 0,
            contradictions: 0,
        }
    }
}

//! What a caller can choose.

use std::num::NonZeroUsize;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Cancel, Leaves, Tolerance};
use ubcount_numbers::Ball;
use ubcount_solver::Backend;

use crate::{Pieces, tuning};

/// The variables to count over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SupportChoice {
    /// Whichever support gives an answer first.
    #[default]
    Auto,
    /// An independent support.
    Is,
    /// A generalized independent support.
    Gis,
    /// An upper bound support.
    Ubs,
    /// The projection itself.
    Projection,
}

/// How to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever method gives an answer first.
    #[default]
    Auto,
    /// Random XORs, as in ApproxMC.
    Hashing,
    /// Uniform draws from a support.
    Sampling,
    /// Only methods that make no error.
    Exact,
    /// In an answer: bounds that are within the tolerance of each other, such as those of an exact
    /// method that is unfinished or that rounds weights. As a setting it means [`Auto`](Self::Auto).
    Bounds,
}

/// What the caller will settle for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Count,
    Bound,
    /// The sum of [`Settings::signed`], with so many bits of precision.
    Sum(usize),
    /// So many samples.
    Samples(u64),
    /// A circuit, or else so many samples.
    Marginals(u64),
    /// A circuit of decisions.
    Compile,
}

impl Goal {
    pub(crate) fn is_count(self) -> bool {
        matches!(self, Self::Count | Self::Bound)
    }

    pub(crate) fn samples(self) -> Option<u64> {
        if let Self::Samples(count) | Self::Marginals(count) = self { Some(count) } else { None }
    }
}

impl Method {
    pub(crate) fn allows(self, method: Self) -> bool {
        self == Self::Auto || self == method
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) tolerance: Tolerance,
    pub(crate) seed: u64,
    pub(crate) support: SupportChoice,
    pub(crate) method: Method,
    /// The only row of the roster that may count.
    pub(crate) row: Option<&'static str>,
    /// The rows that may not run.
    pub(crate) excluded: Vec<&'static str>,
    pub(crate) confirms: bool,
    /// Whether to skip simplification.
    pub(crate) is_as_written: bool,
    /// Whether every estimate waits a while for an exact count.
    pub(crate) prefers_exact: bool,
    /// The work of the race after which it stops.
    pub(crate) work_limit: u64,
    pub(crate) backend: Backend,
    pub(crate) conflicts: Option<u64>,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) memory: usize,
    pub(crate) cancel: Cancel,
    pub(crate) support_cancel: Cancel,
    pub(crate) all_variables: bool,
    pub(crate) margin: f64,
    /// Where the pieces of a long count go, and the work that must be left for it to be cut.
    pub(crate) pieces: Option<Arc<dyn Pieces>>,
    pub(crate) least_division: Option<u64>,
    /// The number of the part, and of the conflicts that it has had.
    pub(crate) place: (usize, u32),
    /// The weights of the part that is being summed.
    pub(crate) signed: Leaves<Ball>,
}

impl Settings {
    /// Whether an exact method may count in floating point.
    pub(crate) fn allows_rounding(&self) -> bool {
        self.method != Method::Exact
            && self.tolerance.epsilon() > 4.0 * (ubcount_numbers::ROUNDING_FACTOR - 1.0)
    }

    /// These settings, for a goal that needs every projected variable as it is.
    pub(crate) fn without_derived_projections(&self) -> Self {
        let excluded = [&self.excluded[..], &["support", "smaller support", "choices"]].concat();
        Self { excluded, ..self.clone() }
    }

    /// The work that must be left for an attempt to be cut into pieces.
    pub(crate) fn least_division(&self) -> u64 {
        self.least_division
            .unwrap_or(tuning::pieces::LEAST_LEFT[usize::from(self.pieces.is_some())])
    }

    /// After a conflict: fresh seeds, and a share of δ.
    pub(crate) fn draw_afresh(&mut self) {
        self.place.1 += 1;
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
            row: None,
            excluded: Vec::new(),
            confirms: false,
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
            margin: crate::Counter::MARGIN,
            signed: Leaves::default(),
            pieces: None,
            least_division: None,
            place: (0, 0),
        }
    }
}

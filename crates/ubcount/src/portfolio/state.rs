//! What the portfolio knows of one part: its result, and what observers see between two turns.

use super::candidate::Candidate;
use super::evidence::{Evidence, Source};
use crate::SupportSummary;
use crate::methods::Resumable;

pub(crate) struct PartState {
    /// The bounds on its count, and the count once that is known. For every question, a part without a model
    /// ends with the count 0.
    pub(crate) evidence: Evidence,
    /// Where the question is no count: the cheapest answer so far.
    pub(crate) candidate: Option<Candidate>,
    /// The method that has given an estimate, if it may be asked for a better one.
    pub(crate) estimator: Option<(Box<dyn Resumable>, Source)>,
    pub(crate) smallest_support: SupportSummary,
    /// Whether it has no answer yet, and some strategy is still running.
    pub(crate) is_open: bool,
    /// Whether the coming turn has a search for a support.
    pub(crate) is_searching_support: bool,
    /// The rounds of hashing that are finished, and all of them.
    pub(crate) rounds: (usize, usize),
    /// The least work that some strategy expects to need still.
    pub(crate) nearest_end: Option<u64>,
    /// The work that is left as a multiple of that so far. Exact searches foresee too poorly to count here.
    pub(crate) left: Option<f64>,
}

impl PartState {
    pub(crate) fn has_no_model(&self) -> bool {
        self.evidence.finding.as_ref().is_some_and(|finding| finding.count.is_zero())
    }
}

//! A count of one factor of the answer, and where it came from.

use ubcount_numbers::Count;

use crate::{Guarantee, Method, SupportSummary, Technique, tuning};

#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub(super) guarantee: Guarantee,
    pub(super) count: Count,
    pub(super) support: SupportSummary,
    pub(super) method: Method,
    pub(super) technique: Technique,
    /// The rows of the roster that it rests on.
    pub(super) rows: Vec<&'static str>,
    /// Whether it ends the race at once.
    pub(super) is_final: bool,
}

impl Finding {
    pub(super) fn new(
        guarantee: Guarantee,
        count: Count,
        support: SupportSummary,
        technique: Technique,
    ) -> Self {
        let method = match technique {
            Technique::Hashing => Method::Hashing,
            Technique::Sampling | Technique::CanonicalPreimages | Technique::StratifiedSampling => {
                Method::Sampling
            }
            _ if guarantee == Guarantee::Approximate => Method::Bounds,
            _ => Method::Exact,
        };
        let is_final = match guarantee {
            Guarantee::Exact => true,
            Guarantee::Approximate => count >= Count::from(tuning::SMALL_COUNT),
            _ => false,
        };
        Self { guarantee, count, support, method, technique, rows: Vec::new(), is_final }
    }

    /// A product has the guarantee of its weakest factor.
    pub(super) fn weakness(&self) -> u8 {
        match self.guarantee {
            Guarantee::Exact => 0,
            Guarantee::Approximate => 1,
            Guarantee::UpperBound | Guarantee::Bounds => 2,
        }
    }
}

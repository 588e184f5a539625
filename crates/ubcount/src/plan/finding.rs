//! A count of one factor of the answer, and where it came from.

use ubcount_formula::Count;

use crate::{Guarantee, Method, SupportSummary, Technique, tuning};

#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub(super) guarantee: Guarantee,
    pub(super) count: Count,
    pub(super) support: SupportSummary,
    pub(super) method: Method,
    pub(super) technique: Technique,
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
        Self { guarantee, count, support, method, technique }
    }

    /// Whether it ends the race at once.
    pub(super) fn is_final(&self) -> bool {
        match self.guarantee {
            Guarantee::Exact => true,
            Guarantee::Approximate => self.count >= Count::from(tuning::SMALL_COUNT),
            _ => false,
        }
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

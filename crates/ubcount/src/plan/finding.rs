//! A count of one factor of the answer, and where it came from.

use ubcount_formula::Count;

use crate::{Guarantee, Method, SupportSummary, Technique};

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
            Technique::Sampling | Technique::CanonicalPreimages => Method::Sampling,
            _ => Method::Exact,
        };
        Self { guarantee, count, support, method, technique }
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

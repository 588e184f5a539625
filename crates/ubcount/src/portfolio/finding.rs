//! A count of one factor of the answer, and where it came from.

use ubcount_numbers::Count;

use crate::{Guarantee, Method, Strategy, SupportSummary, Technique, tuning};

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) guarantee: Guarantee,
    pub(crate) count: Count,
    pub(crate) support: SupportSummary,
    pub(crate) method: Method,
    pub(crate) technique: Technique,
    /// The strategies that it rests on.
    pub(crate) strategies: Vec<Strategy>,
    /// Whether it answers for its part at once. A small estimate waits for an exact count, and an upper bound
    /// for a better one.
    pub(crate) is_final: bool,
}

impl Finding {
    pub(crate) fn new(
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
        Self { guarantee, count, support, method, technique, strategies: Vec::new(), is_final }
    }

    /// A product has the guarantee of its weakest factor.
    pub(crate) fn weakness(&self) -> u8 {
        match self.guarantee {
            Guarantee::Exact => 0,
            Guarantee::Approximate => 1,
            Guarantee::UpperBound | Guarantee::Bounds => 2,
        }
    }
}

//! An *envelope* is a superset of the models from which draws are easy. Each of its assignments is
//! drawn with a chance in proportion to its weight; a draw may also fail, and is then a miss.

pub(crate) mod buckets;
mod factor;
pub(crate) mod paths;

use rand::Rng;
use ubcount_formula::{Budget, Real};

use self::buckets::Buckets;
use self::paths::Paths;

pub(crate) enum Envelope {
    Buckets(Buckets),
    Paths(Paths),
}

impl Envelope {
    /// Its weight, as a share of that of all assignments.
    pub(crate) fn fraction(&self) -> Real {
        match self {
            Self::Buckets(buckets) => buckets.fraction,
            Self::Paths(paths) => paths.fraction,
        }
    }

    /// Fills `assignment`, by place in the support. Returns false if the draw failed.
    pub(crate) fn draw(
        &self,
        assignment: &mut [bool],
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> bool {
        match self {
            Self::Buckets(buckets) => buckets.draw(assignment, rng, budget),
            Self::Paths(paths) => paths.draw(assignment, rng, budget),
        }
    }
}

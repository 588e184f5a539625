//! The results of sampling, and marginals.

use ubcount_formula::{Lit, Var};

use crate::{Guarantee, Strategy, Technique};

/// What is known of the samples that a run has given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampled {
    /// How many there were.
    pub samples: u64,
    /// Each model's chance is within this factor of its share, up to rounding. It is 1 unless the technique is
    /// hashing, and then holds except with chance δ.
    pub factor: f64,
    /// Whether some model weighs more than 0, if that is known.
    pub has_model: Option<bool>,
    /// The algorithm that drew the largest part.
    pub technique: Option<Technique>,
    /// The strategies that drew them.
    pub strategies: Vec<Strategy>,
}

/// The share of the count in which a variable is true.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marginal {
    /// A projected variable.
    pub variable: Var,
    /// The share, or an estimate of it.
    pub probability: f64,
    /// It is 1 only if the variable is proven to be always true.
    pub lower: f64,
    /// It is 0 only if the variable is proven to be never true.
    pub upper: f64,
}

impl Marginal {
    /// That of the variable of `lit`, which equals this one.
    pub(crate) fn of(self, lit: Lit) -> Self {
        let Self { probability, lower, upper, .. } = self;
        if lit.is_positive() {
            return Self { variable: lit.var(), ..self };
        }
        Self {
            variable: lit.var(),
            probability: 1.0 - probability,
            lower: 1.0 - upper,
            upper: 1.0 - lower,
        }
    }
}

/// The shares of all projected variables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marginals {
    /// With [`Exact`](Guarantee::Exact) the shares are right but for the rounding of doubles. Otherwise all lie in
    /// their intervals except with chance δ. With [`Approximate`](Guarantee::Approximate) those are within the
    /// margin of the estimates, and with [`Bounds`](Guarantee::Bounds) the run was stopped before that.
    pub guarantee: Guarantee,
    /// By ascending variable. Empty if the count is 0.
    pub marginals: Vec<Marginal>,
    /// Whether some model weighs more than 0, if that is known.
    pub has_model: Option<bool>,
    /// The most samples that an estimate rests on.
    pub samples: u64,
    /// The algorithm behind the least certain shares.
    pub technique: Option<Technique>,
    /// The strategies that the shares rest on.
    pub strategies: Vec<Strategy>,
}

impl Marginals {
    pub(crate) fn of_no_model() -> Self {
        let (guarantee, has_model) = (Guarantee::Exact, Some(false));
        Self {
            guarantee,
            marginals: Vec::new(),
            has_model,
            samples: 0,
            technique: None,
            strategies: Vec::new(),
        }
    }

    /// What holds of `vars` before any work: each share lies between 0 and 1.
    pub fn unknown(vars: &[Var]) -> Self {
        let unknown = |&variable| Marginal { variable, probability: 0.5, lower: 0.0, upper: 1.0 };
        let marginals = vars.iter().map(unknown).collect();
        Self { guarantee: Guarantee::Bounds, marginals, has_model: None, ..Self::of_no_model() }
    }
}

//! Why a request was refused.

use ubcount_formula::{Formula, Var};

/// A request that cannot be served. Running out of time is no error: it gives bounds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A count was asked of settings that can only give an upper bound.
    #[error("hashing over an upper bound support gives only an upper bound")]
    UpperBoundOnly,
    /// A variable is not one of the formula's.
    #[error("the formula has no variable {0}")]
    UnknownVariable(Var),
    /// The system refused even one thread, and the calling one cannot serve.
    #[error("cannot start threads: {0}")]
    Threads(String),
    /// Two methods have given results that cannot both hold. That is a fault in this library.
    #[error("two methods disagree: {0}")]
    Disagreement(String),
    /// What is named here has no meaning with negative or complex weights.
    #[error("{0} cannot take negative or complex weights")]
    SignedWeights(&'static str),
    /// Every method that the settings allow has given up, mostly for lack of memory.
    #[error("every method that is allowed has given up on this formula")]
    OutOfReach,
    /// A compiled formula knows only its projected variables.
    #[error("variable {0} is not projected, so the compiled formula does not know it")]
    NotProjected(Var),
    /// The bytes are not those of a compiled formula.
    #[error("the compiled formula is damaged, or comes from a later release")]
    NotACircuit,
    /// A margin must lie between 0 and 1.
    #[error("the margin must be above 0 and below 1")]
    Margin,
}

impl Error {
    pub(crate) fn refuse_signs(formula: &Formula, what: &'static str) -> Result<(), Self> {
        if formula.is_signed() { Err(Self::SignedWeights(what)) } else { Ok(()) }
    }
}

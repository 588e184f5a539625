//! Why a request was refused.

use ubcount_formula::Var;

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
}

//! Why a run has no report.

use std::io;
use std::path::PathBuf;

/// Why a run has no report. A limit is no failure: it gives a report with what is known.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The formula cannot be read.
    #[error("{0}")]
    Input(#[from] ubcount_dimacs::Error),
    /// A result cannot be written.
    #[error("cannot write {}: {error}", path.display())]
    Output {
        /// Where it should have gone.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The system refused something that a run needs.
    #[error("{0}")]
    System(String),
    /// The options are wrong, or do not fit the formula.
    #[error("{0}")]
    Usage(String),
    /// Two methods have given results that cannot both hold.
    #[error("{0}; {BUG}")]
    Disagreement(ubcount::Error),
    /// Every method has given up. A run reports that as a stop for lack of memory.
    #[error("{}", ubcount::Error::OutOfReach)]
    OutOfReach,
    /// The work panicked, and has said why on standard error.
    #[error("{BUG}")]
    Bug,
}

const BUG: &str = "this is a bug in ubcount; please report it with the formula and the options";

impl From<ubcount::Error> for Failure {
    fn from(error: ubcount::Error) -> Self {
        match error {
            ubcount::Error::UpperBoundOnly => Self::Usage(
                "hashing over an upper bound support gives an upper bound, not a count: \
                 use `ubcount bound`, or another --support or --method"
                    .into(),
            ),
            ubcount::Error::Threads(_) => Self::System(error.to_string()),
            ubcount::Error::Disagreement(_) => Self::Disagreement(error),
            ubcount::Error::OutOfReach => Self::OutOfReach,
            other => Self::Usage(other.to_string()),
        }
    }
}

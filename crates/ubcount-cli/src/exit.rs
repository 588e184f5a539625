//! The ways in which a run ends.

use std::io;
use std::path::PathBuf;

use ubcount_dimacs::ErrorKind;

/// The exit statuses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    Unreadable = 1,
    Usage = 2,
    Stopped = 3,
    Refuted = 4,
    /// What Rust gives for a panic.
    Bug = 101,
}

impl Status {
    /// Ends the process at once. Exit handlers would tear down C++ state under running solvers.
    pub(crate) fn exit(self) -> ! {
        signal_hook::low_level::exit(self as i32)
    }
}

/// Why a run has nothing to print.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The formula cannot be read.
    #[error("{0}{hint}", hint = hint(.0))]
    Input(#[from] ubcount_dimacs::Error),
    /// A result cannot be written.
    #[error("cannot write {}: {error}", path.display())]
    Output {
        /// Where it should have gone.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The system refused a signal handler.
    #[error("cannot watch for signals: {0}")]
    Signals(io::Error),
    /// The system refused to start threads.
    #[error("{0}")]
    Threads(String),
    /// The options are wrong, or do not fit the formula.
    #[error("{0}")]
    Usage(String),
    /// The work panicked, and has said why on standard error.
    #[error("this is a bug in ubcount; please report it with the formula and the options")]
    Bug,
}

impl Failure {
    pub(crate) fn status(&self) -> Status {
        match self {
            Self::Usage(_) => Status::Usage,
            Self::Bug => Status::Bug,
            _ => Status::Unreadable,
        }
    }
}

impl From<ubcount::Error> for Failure {
    fn from(error: ubcount::Error) -> Self {
        Self::Usage(match error {
            ubcount::Error::UpperBoundOnly => {
                "hashing over an upper bound support gives an upper bound, not a count: \
                 use `ubcount bound`, or another --support or --method"
                    .into()
            }
            ubcount::Error::Threads(_) => return Self::Threads(error.to_string()),
            other => other.to_string(),
        })
    }
}

fn hint(error: &ubcount_dimacs::Error) -> &'static str {
    match error.kind() {
        ErrorKind::Weighted => "; plain `ubcount` counts it, and --ignore-weights drops them",
        _ => "",
    }
}

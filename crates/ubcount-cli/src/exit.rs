//! The ways in which a run ends.

use ubcount_dimacs::ErrorKind;
use ubcount_run::{Failure, Report};

/// The exit statuses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    Unreadable = 1,
    Usage = 2,
    Stopped = 3,
    Refuted = 4,
    Disagreement = 5,
    /// What Rust gives for a panic.
    Bug = 101,
}

impl Status {
    /// Ends the process at once. Exit handlers would tear down C++ state under running solvers.
    pub(crate) fn exit(self) -> ! {
        signal_hook::low_level::exit(self as i32)
    }

    pub(crate) fn of_report<T>(report: &Report<T>) -> Self {
        if report.stopped.is_some() { Self::Stopped } else { Self::Done }
    }

    pub(crate) fn of(failure: &Failure) -> Self {
        match failure {
            Failure::Usage(_) => Self::Usage,
            Failure::Disagreement(_) => Self::Disagreement,
            Failure::Bug => Self::Bug,
            _ => Self::Unreadable,
        }
    }
}

/// What to add to the message of `failure`.
pub(crate) fn hint(failure: &Failure) -> &'static str {
    match failure {
        Failure::Input(error) if matches!(error.kind(), ErrorKind::Weighted) => {
            "; plain `ubcount` counts it, and --ignore-weights drops them"
        }
        _ => "",
    }
}

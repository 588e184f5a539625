//! Where the results of subtasks are kept, and who else can work on them.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Where the results of a count's subtasks are kept, and who does them. See [`Counter::subtask_store`](crate::Counter::subtask_store).
///
/// Names and results are single lines of text. They hold for one formula, one set of options and one release.
pub trait SubtaskStore: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The result of a subtask, if it is known.
    fn result(&self, name: &str) -> Option<String>;

    /// Keeps a result that this process has found.
    fn keep(&self, name: &str, result: &str);

    /// How many subtasks others can do at a time. With 0 this process does them all.
    fn workers(&self) -> usize {
        0
    }

    /// Asks others for a subtask, which they give to a [`SubtaskWorker`](crate::SubtaskWorker). It may be asked again.
    fn request(&self, _name: &str) {}
}

/// For subtasks that only this process's threads share.
#[derive(Debug)]
pub(crate) struct NoStore;

impl SubtaskStore for NoStore {
    fn result(&self, _: &str) -> Option<String> {
        None
    }

    fn keep(&self, _: &str, _: &str) {}
}

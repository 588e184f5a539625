//! Where the results of subtasks are kept, and who else can work on them.

use std::collections::HashMap;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Keeps the *records* of a count, and has others do its subtasks. See
/// [`Counter::subtask_store`](crate::Counter::subtask_store).
///
/// A record is the result of a subtask, a derived form, what a sampler has learnt, or how far the count has come. Its
/// name and its text are single lines without tabs, and hold for one formula and one set of options. The name says all
/// that the text depends on, so a release that would do the work differently asks for another name.
pub trait SubtaskStore: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The text of a record, if it is known.
    fn result(&self, name: &str) -> Option<String>;

    /// The names of the known records that start with `prefix`, in any order.
    fn names(&self, prefix: &str) -> Vec<String>;

    /// Keeps a record that this process has made, in place of any other of its name.
    fn keep(&self, name: &str, result: &str);

    /// With a cluster: how many subtasks it can do at a time just now. While that is 0, this process does them.
    fn workers(&self) -> Option<usize> {
        None
    }

    /// Asks others for a subtask, whose name and `briefing` they give to a [`SubtaskWorker`](crate::SubtaskWorker).
    /// It may be asked again. Names that agree up to their colon have one briefing. An empty result has this process
    /// do the subtask itself.
    fn request(&self, _name: &str, _briefing: &str) {}
}

/// Records that can only be read: those that a worker needs, or none. As text, a line has a name, a tab and a record.
#[derive(Debug, Default)]
pub(crate) struct Briefing(HashMap<String, String>);

impl Briefing {
    pub(crate) fn parse(text: &str) -> Self {
        let records = text.lines().filter_map(|line| line.split_once('\t'));
        Self(records.map(|(name, record)| (name.into(), record.into())).collect())
    }

    /// The text of those of `names` that `store` knows.
    pub(super) fn text(store: &dyn SubtaskStore, names: impl Iterator<Item = String>) -> String {
        names.filter_map(|name| Some(format!("{name}\t{}\n", store.result(&name)?))).collect()
    }
}

impl SubtaskStore for Briefing {
    fn result(&self, name: &str) -> Option<String> {
        self.0.get(name).cloned()
    }

    fn names(&self, prefix: &str) -> Vec<String> {
        self.0.keys().filter(|name| name.starts_with(prefix)).cloned().collect()
    }

    fn keep(&self, _: &str, _: &str) {}
}

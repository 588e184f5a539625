//! The results of subtasks in memory, so that the checks reach counts in subtasks.

use std::collections::HashMap;
use std::sync::Mutex;

use ubcount::SubtaskStore;

#[derive(Debug, Default)]
pub(crate) struct MemoryStore(Mutex<HashMap<String, String>>);

impl MemoryStore {
    /// The number of subtasks among the records.
    pub(crate) fn len(&self) -> usize {
        self.0.lock().unwrap().keys().filter(|name| name.contains(':')).count()
    }
}

impl SubtaskStore for MemoryStore {
    fn result(&self, name: &str) -> Option<String> {
        self.0.lock().unwrap().get(name).cloned()
    }

    fn names(&self, prefix: &str) -> Vec<String> {
        self.0.lock().unwrap().keys().filter(|name| name.starts_with(prefix)).cloned().collect()
    }

    fn keep(&self, name: &str, result: &str) {
        self.0.lock().unwrap().insert(name.into(), result.into());
    }
}

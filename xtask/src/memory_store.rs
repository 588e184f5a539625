//! The results of pieces in memory, so that the checks reach counts in pieces.

use std::collections::HashMap;
use std::sync::Mutex;

use ubcount::SubtaskStore;

#[derive(Debug, Default)]
pub(crate) struct MemoryStore(Mutex<HashMap<String, String>>);

impl MemoryStore {
    pub(crate) fn len(&self) -> usize {
        self.0.lock().unwrap().len()
    }
}

impl SubtaskStore for MemoryStore {
    fn result(&self, name: &str) -> Option<String> {
        self.0.lock().unwrap().get(name).cloned()
    }

    fn keep(&self, name: &str, result: &str) {
        self.0.lock().unwrap().insert(name.into(), result.into());
    }
}

//! The results of pieces in memory, so that the checks reach counts in pieces.

use std::collections::HashMap;
use std::sync::Mutex;

use ubcount::Pieces;

#[derive(Debug, Default)]
pub(crate) struct PieceStore(Mutex<HashMap<String, String>>);

impl PieceStore {
    pub(crate) fn len(&self) -> usize {
        self.0.lock().unwrap().len()
    }
}

impl Pieces for PieceStore {
    fn result(&self, name: &str) -> Option<String> {
        self.0.lock().unwrap().get(name).cloned()
    }

    fn keep(&self, name: &str, result: &str) {
        self.0.lock().unwrap().insert(name.into(), result.into());
    }
}

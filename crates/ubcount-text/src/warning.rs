//! What is odd about an input that could still be read.

use std::fmt;

use crate::Position;

/// A remark on the input. It prints as `line:column: remark`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The first place that it applies to.
    pub position: Position,
    /// What was seen, and how it was read.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.message)
    }
}

/// The warnings so far. Each message is kept once, so a long file cannot flood its reader.
#[derive(Debug, Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// Adds a remark on the text at `position`.
    pub fn add(&mut self, position: Position, message: impl AsRef<str>) {
        self.add_new(position, message.as_ref());
    }

    /// Like [`add`](Self::add), and tells whether the message is new.
    pub fn add_new(&mut self, position: Position, message: &str) -> bool {
        let is_new = self.0.iter().all(|known| known.message != message);
        self.0.extend(is_new.then(|| Warning { position, message: message.to_owned() }));
        is_new
    }

    /// All warnings, by their position.
    pub fn in_file_order(mut self) -> Vec<Warning> {
        self.0.sort_by_key(|warning| warning.position);
        self.0
    }
}

//! From the input to its independent parts, and from their models back to the input's.

pub(crate) mod classes;
pub(crate) mod reconstruction;
pub(crate) mod split;

//! Approximate projected model counting by sampling a dense support

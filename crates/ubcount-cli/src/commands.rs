//! The commands, one a file.

pub(crate) mod check;
pub(crate) mod compile;
pub(crate) mod count;
pub(crate) mod manual;
pub(crate) mod marginals;
pub(crate) mod models;
pub(crate) mod support;

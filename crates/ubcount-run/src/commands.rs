//! What a run can be asked, one question a file.

pub(crate) mod check;
pub(crate) mod compile;
pub(crate) mod convert;
pub(crate) mod count;
pub(crate) mod marginals;
pub(crate) mod models;
mod subtask;
pub(crate) mod support;

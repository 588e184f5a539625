//! Orders of variables that follow a narrow tree decomposition.

pub(crate) mod decomposition;

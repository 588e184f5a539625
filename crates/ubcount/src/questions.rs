//! The questions that a [`Counter`](crate::Counter) answers, one a file. Each splits the input into parts, runs
//! the portfolio on those, and puts their results together.

pub(crate) mod confirm;
pub(crate) mod count;
pub(crate) mod distinct;
mod factors;
mod intervals;
pub(crate) mod listing;
pub(crate) mod marginals;
mod products;
mod refinement;
pub(crate) mod sampling;
pub(crate) mod signed;
pub(crate) mod worker;

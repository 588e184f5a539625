//! The numbers in which counts and weights are given.

pub(crate) mod ball;
pub(crate) mod complex;
pub(crate) mod count;
pub(crate) mod decimal;
pub(crate) mod fraction;
pub(crate) mod interval;
pub(crate) mod real;

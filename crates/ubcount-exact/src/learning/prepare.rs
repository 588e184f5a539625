//! From a formula to networks that are easy to search, in the order of the steps: `linear`, `cliques`, `lower`,
//! `expand`, `quantify` and `regroup`. `flatten` finds the wide gates that two of them work on.

mod cliques;
mod expand;
mod flatten;
mod linear;
pub(crate) mod lower;
pub(crate) mod quantify;
pub(crate) mod regroup;

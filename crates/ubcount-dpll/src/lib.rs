//! Backtracking search on small formulas, with assignments as bit sets.
//!
//! A step takes about a microsecond, because nothing is learnt and nothing is undone: a branch works
//! on a copy of its parent's position. That suits random formulas, puzzles and dense graphs, on
//! which learnt clauses gain little.
//!
//! ```
//! use ubcount_formula::{Budget, Formula};
//!
//! let mut formula = Formula::new(3);
//! formula.add_clause(formula.vars().map(|var| var.positive()));
//! assert_eq!(ubcount_dpll::is_satisfiable(&formula, &mut Budget::unlimited()), Some(true));
//! ```

mod board;
mod branch;
mod choices;
mod effort;
mod position;
mod rows;
mod satisfier;

pub use satisfier::is_satisfiable;

/// The parts from which the other ubcount crates build their searches. They may change in any
/// release.
#[doc(hidden)]
pub mod parts {
    pub use crate::board::Board;
    pub use crate::branch::Brancher;
    pub use crate::choices::{Domain, Layout, Walk};
    pub use crate::position::{Position, both_lits, lits_of, vars_of};
    pub use crate::rows::{Rows, ones};
    pub use crate::satisfier::Satisfier;
}

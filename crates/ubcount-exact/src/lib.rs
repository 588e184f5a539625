//! Exact projected model counts where they are cheap.
//!
//! [`Structure`] searches along a tree decomposition, and suits narrow formulas with any number of
//! models. [`Sweep`] simulates a circuit on every allowed input, and suits formulas with few of
//! those. Both run in slices of work, so that they can take turns with other methods. With weights,
//! they count in the formula's whole weights.
//!
//! ```
//! use ubcount_exact::Structure;
//! use ubcount_formula::{Budget, Count, Formula, Var, VarSet};
//!
//! // (a ∨ c) ∧ (b ∨ ¬c), counted over a and b.
//! let [a, b, c] = [0, 1, 2].map(Var::from_index);
//! let mut formula = Formula::new(3);
//! formula.add_clause([a.positive(), c.positive()]);
//! formula.add_clause([b.positive(), c.negative()]);
//! formula.set_projection(VarSet::from_iter([a, b]));
//!
//! let count = Structure::new(&formula).advance(&mut Budget::unlimited());
//! assert_eq!(count, Some(Count::from(3)));
//! ```

mod cache;
mod choices;
mod dense;
mod frontier;
mod key_set;
mod number;
mod ordering;
mod paths;
mod structure;
mod sweep;
mod team;
mod unfinished;

#[doc(hidden)]
pub use choices::Choices;
#[doc(hidden)]
pub use dense::Dense;
#[doc(hidden)]
pub use frontier::Frontier;
#[doc(hidden)]
pub use number::ROUNDING_FACTOR;
#[doc(hidden)]
pub use paths::count_paths;
#[doc(hidden)]
pub use structure::Strategy;
pub use structure::Structure;
pub use sweep::Sweep;

//! Model counting by variable elimination over dense tables (Dechter, "Bucket elimination", 1999).
//!
//! Each variable in turn is summed out of the product of the tables that have it. Time and memory are
//! exponential in the *width*, the most variables in such a product, and are known from the order alone.
//! That suits lattices, Bayesian networks and other narrow formulas, with any weights.
//!
//! ```
//! use ubcount_formula::{Budget, ExactMethod, Formula, Leaves};
//! use ubcount_numbers::Count;
//! use ubcount_tables::Tables;
//!
//! // No two neighbours on a path of 30 variables are both true.
//! let mut formula = Formula::new(30);
//! for (left, right) in formula.vars().zip(formula.vars().skip(1)) {
//!     formula.add_clause([left.negative(), right.negative()]);
//! }
//! let mut tables = Tables::<Count>::new(&formula, &Leaves::of(&formula), 1 << 20);
//! let models = tables.run(&mut Budget::unlimited()).unwrap();
//! assert_eq!(models.count(), Count::from(2_178_309));
//! ```
//!
//! In the algebra [`Real`](ubcount_numbers::Real) the tables hold plain doubles, and the kernels use the
//! vector instructions that the processor has.

mod buckets;
mod entry;
mod kernel;
mod method;
mod network;
mod order;
mod tuning;

pub use method::Tables;

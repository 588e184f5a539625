//! Search on formulas that are made of exactly-one constraints, such as the colours of a vertex or the
//! digits of a cell. Such a clause is a finite-domain variable, and its literals are the values.
//!
//! The whole state is a few words of bits. Making a literal true is one AND of the state with a mask,
//! however many literals that excludes. A few more operations on each word then find every clause that
//! has one literal left or none. So a node takes some tens of nanoseconds.

mod branch;
mod layout;
mod propagate;
mod walk;

pub use self::layout::Layout;
pub use self::walk::{Domain, Walk};

//! Search on formulas that are made of *choices*: clauses of which exactly one literal is true, such
//! as the colours of a vertex or the digits of a cell.
//!
//! Making a literal true is one AND of the whole state with a mask, however many literals that
//! excludes. A few more operations on each word then find every clause that has one literal left or
//! none. So a node takes some tens of nanoseconds.

mod branch;
mod layout;
mod propagate;
mod walk;

pub use self::layout::Layout;
pub use self::walk::{Domain, Walk};

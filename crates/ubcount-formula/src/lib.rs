//! CNF+XOR formulas with a projection, and the values that the ubcount crates share.
//!
//! ```
//! use ubcount_formula::{Formula, Var, VarSet, Xor};
//!
//! let [a, b, c] = [0, 1, 2].map(Var::from_index);
//! let mut formula = Formula::new(3);
//! formula.add_clause([a.positive(), b.negative()]);
//! formula.add_xor(Xor::new([b, c], true));
//! formula.set_projection(VarSet::from_iter([a, b]));
//! assert!(formula.is_satisfied_by(|var| var != c));
//! ```

mod budget;
mod count;
mod formula;
mod fraction;
mod interval;
mod lit;
mod partition;
mod real;
mod subformula;
mod tolerance;
mod var_set;
mod weights;
mod xor;

#[doc(hidden)]
pub use budget::Pacer;
pub use budget::{Budget, Cancel};
pub use count::{Count, ParseCountError};
pub use formula::Formula;
pub use fraction::Fraction;
pub use interval::Interval;
pub use lit::{Lit, Var};
#[doc(hidden)]
pub use partition::Partition;
#[doc(hidden)]
pub use real::Real;
pub use subformula::Subformula;
pub use tolerance::{Tolerance, ToleranceError};
pub use var_set::VarSet;
pub use xor::Xor;

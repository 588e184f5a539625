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
mod formula;
mod lit;
mod numbers;
mod partition;
mod subformula;
mod tolerance;
mod var_set;
mod weights;
mod xor;

#[doc(hidden)]
pub use budget::Pacer;
pub use budget::{Budget, Cancel};
pub use formula::Formula;
pub use lit::{Lit, Var};
pub use numbers::count::{Count, ParseCountError};
pub use numbers::decimal::{Decimal, Rounding};
pub use numbers::fraction::Fraction;
pub use numbers::interval::Interval;
#[doc(hidden)]
pub use numbers::real::Real;
#[doc(hidden)]
pub use partition::Partition;
pub use subformula::Subformula;
pub use tolerance::{Tolerance, ToleranceError};
pub use var_set::VarSet;
pub use xor::Xor;

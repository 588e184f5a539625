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
mod draws;
mod formula;
mod leaves;
mod lit;
mod method;
mod partition;
mod reconstruction;
mod signs;
mod subformula;
mod tolerance;
mod var_set;
mod weights;
mod xor;

pub use budget::{Budget, Cancel, Pacer};
pub use draws::{Draws, assignment};
pub use formula::Formula;
pub use leaves::Leaves;
pub use lit::{Lit, Var};
pub use method::ExactMethod;
pub use partition::Partition;
pub use reconstruction::{Assignment, Chooser, Fate, Reconstruction, Step};
pub use subformula::Subformula;
pub use tolerance::{Tolerance, ToleranceError};
pub use var_set::VarSet;
pub use xor::Xor;

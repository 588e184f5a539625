//! What a reader gives.

use ubcount_formula::{Formula, Signal, VarSet};
use ubcount_text::Warnings;

/// Names for lists of bits, the lowest first, by which a user may project or assume. They are never
/// printed.
pub type Aliases = Vec<(String, Vec<Signal>)>;

/// A formula, and what else its text says.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The formula, with its names, projection and weights.
    pub formula: Formula,
    /// Remarks to show to the user.
    pub warnings: Warnings,
    /// Names for groups of its variables.
    pub aliases: Aliases,
    /// The outputs of a circuit. None of them is asserted.
    pub outputs: VarSet,
}

//! Why a constraint or a name cannot be part of a formula.

/// A constraint, a name or a value that was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The magnitudes of a linear constraint's coefficients add up to 2^120 or more.
    #[error("the coefficients of a linear constraint add up to 2^120 or more")]
    Coefficients,
    /// A table does not have one entry for each combination of values.
    #[error(
        "a table has {found} entries, but its variables have {expected} combinations of values"
    )]
    TableSize {
        /// The number of combinations, or `usize::MAX` if it is larger.
        expected: usize,
        /// The number of entries.
        found: usize,
    },
    /// The entry with this index is negative, or outside the normal range of an `f64`.
    #[error("entry {0} of a table is neither 0 nor a number between 1e-307 and 1e308")]
    TableEntry(usize),
    /// The formula would have more than [`Var::LIMIT`](crate::Var::LIMIT) variables.
    #[error("there would be more than 2^30 variables")]
    TooManyVariables,
    /// Two variables have this name.
    #[error("the name `{}` is used twice", .0.escape_debug())]
    RepeatedName(String),
    /// The variable with this name lists no value, a value twice, or not one for each literal.
    #[error("`{}` needs a list of one or more different values", .0.escape_debug())]
    Values(String),
    /// A named variable cannot take a value.
    #[error("`{}` is not {expected}", .value.escape_debug())]
    UnknownValue {
        /// The value that was asked for.
        value: String,
        /// The values that the variable can take, in words.
        expected: String,
    },
}

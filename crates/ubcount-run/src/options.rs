//! What a run can be told.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use ubcount::{Backend, Complex, Counter, Method, SupportChoice, Tolerance, Var, VarSet};
use ubcount_dimacs::limits;

use crate::Names;

/// The settings of a [`Run`](crate::Run). Those that [`ubcount::Counter`] has mean the same there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// ε and δ.
    pub tolerance: Tolerance,
    /// The seed of the random methods.
    pub seed: u64,
    /// Whether a count goes on until a second method agrees.
    pub confirm: bool,
    /// What replaces the input's projection.
    pub project: Option<Projection>,
    /// Lists of literals that become unit clauses, such as `3,-7` or `CONFIG_X,-CONFIG_Y`.
    pub assume: Vec<String>,
    /// The names of the variables of a formula that comes from no text.
    pub names: Arc<Names>,
    /// Whether samples and listed models have all variables.
    pub all_variables: bool,
    /// How near to its estimate the interval of a marginal must be.
    pub margin: f64,
    /// The folder in which a count keeps its finished pieces and its bounds.
    pub checkpoint: Option<PathBuf>,
    /// Whether the [`Host`](crate::Host) has workers for the pieces of a count.
    pub has_workers: bool,
    /// Whether a signed count may be rounded even if the `method` is exact.
    pub rounds_signed: bool,
    /// Whether QDIMACS is projected on its `a` lines, unless something else names a projection.
    pub prefers_forall: bool,
    /// Whether to count a weighted formula as if it had no weights.
    pub ignore_weights: bool,
    /// What to make of the weights otherwise.
    pub weighting: Weighting,
    /// The variables to count over.
    pub support: SupportChoice,
    /// How to count.
    pub method: Method,
    /// How long only exact methods run, before `method` takes over.
    pub exact_time: Option<Duration>,
    /// The SAT back end.
    pub solver: Backend,
    /// The most threads to use; one for each core by default.
    pub threads: Option<NonZeroUsize>,
    /// When to stop.
    pub timeout: Option<Duration>,
    /// When to end the support search, and go on with what it has.
    pub support_timeout: Option<Duration>,
    /// The bytes of resident memory at which to stop.
    pub memory_limit: Option<usize>,
    /// The most conflicts for each candidate in a support search.
    pub conflicts: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: Tolerance::default(),
            seed: 1,
            confirm: false,
            project: None,
            assume: Vec::new(),
            names: Arc::default(),
            all_variables: false,
            margin: Counter::MARGIN,
            rounds_signed: false,
            checkpoint: None,
            has_workers: false,
            prefers_forall: false,
            ignore_weights: false,
            weighting: Weighting::AsWritten,
            support: SupportChoice::Auto,
            method: Method::Auto,
            exact_time: None,
            solver: Backend::Auto,
            threads: None,
            timeout: None,
            support_timeout: None,
            memory_limit: None,
            conflicts: None,
        }
    }
}

/// What to make of a file's weights.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Weighting {
    /// They count, if there are any.
    AsWritten,
    /// They are an error, so that the result is a whole number.
    Refused,
    /// They count, and the result is a fraction even if there are none.
    Always,
    /// They count, and the result is complex even if none of them is.
    Complex,
    /// These, for true and for false, take their place. The flag makes the result complex.
    Given(Arc<[(Var, Complex, Complex)]>, bool),
}

/// The variables to count over. It parses from `all`, `exists`, `forall`, or a list such as `1-20,25`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Projection {
    /// Every variable.
    All,
    /// The `e` lines of QDIMACS.
    Exists,
    /// Its `a` lines.
    Forall,
    /// These.
    Only(VarSet),
    /// A list that has names of variables.
    Named(String),
}

impl FromStr for Projection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "all" => Ok(Self::All),
            "exists" | "e" => Ok(Self::Exists),
            "forall" | "a" => Ok(Self::Forall),
            _ if text.contains(char::is_alphabetic) => Ok(Self::Named(text.into())),
            _ => match parse_variables(text)? {
                // More often an unset shell variable than a question about satisfiability.
                vars if vars.is_empty() => {
                    Err("expected variables such as 1-20,25, or `all`, `exists` or `forall`".into())
                }
                vars => Ok(Self::Only(vars)),
            },
        }
    }
}

/// Reads numbers and ranges, between commas or blanks.
pub fn parse_variables(text: &str) -> Result<VarSet, String> {
    let items = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|item| !item.is_empty());
    let ranges = items.map(|item| {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (variable(first), variable(last)) {
            (Some(first), Some(last)) if first <= last => Ok(first..=last),
            _ => Err(format!(
                "`{item}` is not a variable from 1 to {} or a rising range such as 1-20",
                limits::VARIABLES
            )),
        }
    });
    Ok(VarSet::from_ranges(ranges.collect::<Result<Vec<_>, _>>()?))
}

fn variable(text: &str) -> Option<Var> {
    Var::from_dimacs(text.parse().ok()?).filter(|var| var.index() < limits::VARIABLES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_take_numbers_and_ranges() {
        let numbers =
            |text| parse_variables(text).map(|set| set.iter().map(Var::to_dimacs).collect());
        assert_eq!(numbers("7,1-3, 2 9"), Ok(vec![1, 2, 3, 7, 9]));
        assert_eq!(numbers(""), Ok(vec![]));
        for text in ["0", "-1", "3-1", "1-", "1--2", "x", "1.5", "50000001", "1-99999999999"] {
            assert!(numbers(text).is_err(), "{text}");
        }
    }
}

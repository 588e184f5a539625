//! Results, and what each promises.

use std::fmt;

use ubcount_formula::VarSet;
use ubcount_numbers::{Complex, Count, Fraction};

use crate::{Method, Strategy, SupportChoice};

/// What an answer promises, with N the true count and c the given one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// c = N.
    Exact,
    /// Pr[N/(1+ε) ≤ c ≤ (1+ε)N] ≥ 1−δ.
    Approximate,
    /// Pr[N ≤ (1+ε)c] ≥ 1−δ.
    UpperBound,
    /// There is no count: the run was stopped, or every allowed strategy gave up. The bounds hold with chance
    /// 1−δ.
    Bounds,
}

/// Bounds on the base-2 logarithm of a count, rounded outward. With weights they may be negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// `None` while no model is known.
    pub lower_log2: Option<f64>,
    /// `None` if the count is 0.
    pub upper_log2: Option<f64>,
}

/// The support that a count ran over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SupportSummary {
    /// Its kind; never [`SupportChoice::Auto`].
    pub kind: SupportChoice,
    /// The number of its variables.
    pub size: usize,
}

impl SupportSummary {
    pub(crate) fn of(kind: SupportChoice, variables: &VarSet) -> Self {
        Self { kind, size: variables.len() }
    }
}

/// The algorithm that gave an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Simplification left nothing to count.
    Simplification,
    /// A SAT solver listed the few projected models.
    Enumeration,
    /// Every allowed input of a circuit was simulated.
    Sweep,
    /// A count that follows the structure of the formula.
    Structure,
    /// Monte Carlo estimation: uniform or importance sampling over a support.
    Sampling,
    /// Draws from an upper bound support, one accepted for each projection.
    CanonicalPreimages,
    /// Random XORs.
    Hashing,
    /// The bounds that the methods had reached: their upper end, or their middle once they are close.
    BestBound,
    /// A search of a small formula, on bit sets.
    DenseSearch,
    /// The paths of a decision diagram.
    Diagram,
    /// Draws at the frontier of a search.
    StratifiedSampling,
    /// A search over clauses of which exactly one literal is true.
    ChoiceSearch,
    /// A breadth-first search of a small formula, which merges equal branches.
    FrontierSearch,
    /// Variable elimination over dense tables.
    Tables,
    /// Dynamic programming over the sums of one linear constraint.
    Sums,
    /// A pass over a [`Compiled`](crate::Compiled) formula.
    Circuit,
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Simplification => "simplification",
            Self::Enumeration => "enumeration",
            Self::Sweep => "sweep",
            Self::Structure => "structure",
            Self::Sampling => "sampling",
            Self::CanonicalPreimages => "canonical-preimages",
            Self::Hashing => "hashing",
            Self::BestBound => "best-bound",
            Self::DenseSearch => "dense-search",
            Self::Diagram => "diagram",
            Self::StratifiedSampling => "stratified-sampling",
            Self::ChoiceSearch => "choice-search",
            Self::FrontierSearch => "frontier-search",
            Self::Tables => "tables",
            Self::Sums => "table-of-sums",
            Self::Circuit => "circuit",
        })
    }
}

/// The result of a count or a bound.
///
/// Where independent parts of a formula were counted in different ways, `method` and `technique`
/// are those of the largest part with the weakest guarantee.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// What is promised.
    pub guarantee: Guarantee,
    /// The count of a formula without weights; `None` with [`Guarantee::Bounds`].
    pub count: Option<Count>,
    /// The count of a [weighted](crate::Formula::is_weighted) formula; `None` with
    /// [`Guarantee::Bounds`].
    pub weighted_count: Option<Fraction>,
    /// In place of that: the count of a [signed](crate::Formula::is_signed) formula. The bounds are then on
    /// its magnitude.
    pub complex_count: Option<Complex>,
    /// If that is rounded: a proven bound on its distance from the true count, at most 10⁻⁹ of its magnitude.
    pub error: Option<Fraction>,
    /// Whether the formula has a model, if that is known. With weights it may have one and count 0.
    pub is_satisfiable: Option<bool>,
    /// Where there is no two-sided count: the base-2 logarithm of the best guess inside the bounds.
    /// It has no guarantee.
    pub estimate_log2: Option<f64>,
    /// Bounds that hold with chance 1−δ.
    pub bounds: Bounds,
    /// The support that was counted over.
    pub support: Option<SupportSummary>,
    /// The method that was asked for, or else the one that gave the count; never [`Method::Auto`].
    pub method: Option<Method>,
    /// The algorithm within that method.
    pub technique: Option<Technique>,
    /// The strategies that the count rests on.
    pub strategies: Vec<Strategy>,
    /// With [`Counter::confirm`](crate::Counter::confirm): the second algorithm that agrees, unless
    /// the run was stopped first.
    pub confirmed_by: Option<Technique>,
}

impl Answer {
    /// Nothing but `bounds`.
    pub(crate) fn within(bounds: Bounds) -> Self {
        Self {
            guarantee: Guarantee::Bounds,
            count: None,
            weighted_count: None,
            complex_count: None,
            error: None,
            is_satisfiable: bounds.lower_log2.map(|_| true),
            estimate_log2: None,
            bounds,
            support: None,
            method: None,
            technique: None,
            strategies: Vec::new(),
            confirmed_by: None,
        }
    }
}

//! The kinds of support and of method that a caller can choose, and that an answer names.

/// The variables to count over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SupportChoice {
    /// Whichever support gives an answer first.
    #[default]
    Auto,
    /// An independent support.
    Is,
    /// A generalized independent support.
    Gis,
    /// An upper bound support.
    Ubs,
    /// The projection itself.
    Projection,
}

/// How to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever method gives an answer first.
    #[default]
    Auto,
    /// Random XORs, as in ApproxMC.
    Hashing,
    /// Monte Carlo estimation: uniform or importance sampling over a support.
    Sampling,
    /// Only methods that make no error.
    Exact,
    /// In an answer: bounds that are within the tolerance of each other, such as those of an exact
    /// method that is unfinished or that rounds weights. As a setting it means [`Auto`](Self::Auto).
    Bounds,
}

impl Method {
    pub(crate) fn allows(self, method: Self) -> bool {
        self == Self::Auto || self == method
    }
}

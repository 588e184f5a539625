//! How a formula stores its weights. `weights.rs` and `signs.rs` have the methods that read and set them.

use std::collections::BTreeMap;
use std::sync::Arc;

use ubcount_numbers::{Complex, Count};

use crate::Var;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Weights {
    pub(crate) by_var: BTreeMap<Var, Pair>,
    pub(crate) divisor: Count,
    pub(crate) signs: Option<Signs>,
}

impl Weights {
    pub(crate) fn over(divisor: Count) -> Arc<Self> {
        Arc::new(Self { by_var: BTreeMap::new(), divisor, signs: None })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pair {
    /// For the values false and true.
    pub(crate) whole: [Count; 2],
    pub(crate) denominator: Count,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signs {
    /// The weights of the values false and true.
    pub(crate) by_var: BTreeMap<Var, [Complex; 2]>,
    /// What the ordinary factor is multiplied by.
    pub(crate) direction: Complex,
    pub(crate) is_complex: bool,
}

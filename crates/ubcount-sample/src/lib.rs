//! Approximate projected model counting by sampling, for supports in which models are not rare.
//!
//! [`Sampler::new`] draws uniform assignments to the projection until enough of them extend to
//! models. Where those are rare, it first learns from its misses to draw from a smaller set.
//! [`Sampler::through`] draws assignments to an upper bound support instead, and accepts one for
//! each projection: the least. Neither needs an XOR.
//!
//! ```
//! use ubcount_formula::{Budget, Formula};
//! use ubcount_sample::Sampler;
//!
//! let mut formula = Formula::new(20);
//! formula.add_clause(formula.vars().take(2).map(|var| var.positive()));
//! let count = Sampler::new(&formula).advance(&mut Budget::unlimited()).unwrap();
//! assert!((count.log2().unwrap() - 786432f64.log2()).abs() <= 1.8f64.log2());
//! ```

mod coin;
mod cover;
mod dives;
mod lanes;
mod martingale;
mod odds;
mod orders;
mod population;
mod proposal;
mod sampler;
mod stratified;
mod tuning;

pub use coin::pick;
pub use cover::Cover;
pub use dives::Dives;
pub use population::Population;
pub use sampler::Sampler;
pub use sampler::confidence::plausible_chances;
pub use sampler::runs::Runs;
pub use stratified::Stratified;

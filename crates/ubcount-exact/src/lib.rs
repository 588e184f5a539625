//! Exact projected model counts where they are cheap

mod structure;
mod sweep;

pub use structure::Structure;
pub use sweep::Sweep;

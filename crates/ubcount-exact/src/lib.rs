//! Exact projected model counts where they are cheap

mod structure;

pub use structure::Structure;

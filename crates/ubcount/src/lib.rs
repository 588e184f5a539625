//! Projected model counting with proven error bounds

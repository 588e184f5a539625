//! Approximate projected model counting by hashing (ApproxMC with rounding)

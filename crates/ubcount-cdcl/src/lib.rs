//! An incremental CDCL SAT engine with Gauss-Jordan propagation

//! Benchmark runs, reports and generated formulas.

fn main() {}

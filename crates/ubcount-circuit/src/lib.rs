//! Recovers gate definitions from clauses and simulates them bit-parallel

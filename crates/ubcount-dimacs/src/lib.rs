//! Reads and writes DIMACS CNF with counting directives, XOR lines and QDIMACS

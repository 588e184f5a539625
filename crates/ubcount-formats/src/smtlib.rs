//! SMT-LIB 2 scripts in the logic QF_BV, with csb's commands for projection and weights.
//!
//! Reading has two steps. The text first becomes a graph of terms, whose sorts are checked and whose
//! size in gates is estimated. So a script that is wrong or too large is refused before any gate is
//! made. The terms that the assertions use are then turned into gates (*bit-blasting*).

mod arithmetic;
mod blasting;
mod commands;
mod operator;
mod parser;
mod terms;
mod weights;

pub use commands::read_smtlib;

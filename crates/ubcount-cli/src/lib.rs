//! The `ubcount` command. It parses arguments, watches limits and prints; the `ubcount` crate counts.
//!
//! It is a library only so that the binary and the Python package run the same code. Other programs
//! should use the `ubcount` crate.

mod address_space;
mod args;
mod check;
mod count;
mod decimal;
mod display;
#[doc(hidden)]
pub mod embed;
mod exit;
mod input;
mod machine;
mod manual;
mod names;
mod out_of_memory;
mod output_file;
mod peer;
mod program;
mod report;
mod supervisor;
mod support;
mod terminal;
mod tracker;
mod values;

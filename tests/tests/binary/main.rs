//! The `ubcount` binary, run as a user runs it.

#![cfg(unix)]

mod cases;
mod checkpoints;
mod confirm;
mod documents;
mod formats;
mod limits;
mod models;
mod outputs;
mod peers;
mod problems;
mod process;
mod signs;
mod supports;
mod usage;
mod weights;

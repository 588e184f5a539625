//! Runs the `xtask` binary as a user does, with shell scripts in the place of counters.

mod generate;
mod limits;
mod names;
mod released;
mod report;
mod resume;
mod sandbox;
mod shuffle;
mod slurm;

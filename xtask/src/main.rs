//! `cargo xtask`: benchmark runs, their reports, generated formulas and fuzzing.
//!
//! `docs/benchmarking.md` is the reference for the commands and the stored results.

mod bench;
mod reference;
mod results;
mod supervise;
mod whole_file;

use std::process::ExitCode;

use clap::Parser;

/// Benchmarks and checks for ubcount
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run ubcount and its peers on a corpus, or resume such a run
    Bench(bench::Options),
    /// Run one program under limits, on behalf of `bench`
    #[command(hide = true)]
    Supervise(supervise::Job),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::Supervise(job) => job.supervise(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", printable(&format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}

/// `text` with its control characters escaped, so that a name cannot drive a terminal.
fn printable(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}

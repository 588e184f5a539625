//! The `ubcount` command. It parses arguments, watches limits and prints; the `ubcount` crate counts.

mod address_space;
mod args;
mod check;
mod count;
mod display;
mod exit;
mod input;
mod manual;
mod names;
mod out_of_memory;
mod output_file;
mod report;
mod supervisor;
mod support;
mod tracker;
mod values;

use std::io::{self, Write};

use tracing::Level;

use crate::args::{Command, Options};
use crate::count::Goal;
use crate::exit::{Failure, Status};
use crate::supervisor::Supervisor;

fn main() {
    let (command, options) = args::parse();
    let status = run(command, &options).unwrap_or_else(|failure| {
        display::say(format_args!("error: {failure}"));
        failure.status()
    });
    status.exit()
}

fn run(command: Command, options: &Options) -> Result<Status, Failure> {
    show_events(options.verbose);
    let supervisor = &mut Supervisor::start(options)?;
    let (text, status) = match command {
        Command::Count(source) => count::run(Goal::Count, source, options, supervisor)?,
        Command::Bound(source) => count::run(Goal::Bound, source, options, supervisor)?,
        Command::Support(args) => support::run(args, options, supervisor)?,
        Command::Check(args) => check::run(args, options, supervisor)?,
        Command::Completions { shell } => (manual::completions(shell), Status::Done),
        Command::Man => (manual::man_page(), Status::Done),
    };
    supervisor.stand_down();
    let mut stdout = io::stdout().lock();
    match stdout.write_all(&text).and_then(|()| stdout.flush()) {
        // A reader that has seen enough, such as `head`, is no fault.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Output { path: "standard output".into(), error })
        }
        _ => Ok(status),
    }
}

fn show_events(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .init();
}

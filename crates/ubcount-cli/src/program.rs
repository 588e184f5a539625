//! A run as a process of its own: from the arguments to the exit status.

use std::ffi::OsString;
use std::io;

use tracing::Level;
use ubcount_run::{Failure, Run};

use crate::args::{self, Command, Invocation, peer};
use crate::commands::{check, count, manual, support};
use crate::exit::{self, Status};
use crate::output::print;
use crate::terminal::{Terminal, display};

/// Runs the command line `words`, of which the first names the program, and ends the process.
pub fn main(words: Vec<OsString>) -> ! {
    let status = parse(&words).and_then(run).unwrap_or_else(|failure| {
        display::say(format_args!("error: {failure}{}", exit::hint(&failure)));
        Status::of(&failure)
    });
    status.exit()
}

/// On a usage error that clap finds, it exits with status 2.
fn parse(words: &[OsString]) -> Result<Invocation, Failure> {
    peer::parse(words).unwrap_or_else(|| {
        args::parse(words).map_err(|error| {
            if error.use_stderr() && peer::has_foreign_flag(words) {
                let _ = error.print();
                display::say(format_args!("\n{}", peer::HINT));
                Status::Usage.exit()
            }
            error.exit()
        })
    })
}

fn run(Invocation { command, options, output }: Invocation) -> Result<Status, Failure> {
    if options.confirm && !matches!(command, Command::Count(_)) {
        return Err(Failure::Usage("--confirm goes with `count` only".into()));
    }
    show_events(output.verbose);
    let (terminal, format) = (&mut Terminal::new(output.quiet, output.verbose > 0)?, output.format);
    ubcount_run::take_over_process(|| {
        display::say_plain("error: out of memory\n");
        Status::Stopped.exit()
    });
    let run = &mut Run::new(&options, terminal);
    let (text, status) = match command {
        Command::Count(source) => {
            count::render(run.count(source.origin())?, false, run, &options, format)?
        }
        Command::Bound(source) => {
            count::render(run.bound(source.origin())?, true, run, &options, format)?
        }
        Command::Support(args) => {
            let report = run.support(args.source.origin(), args.kind, args.output.as_deref())?;
            support::render(report, args.kind, format)
        }
        Command::Check(args) => {
            let report = run.check(args.source.origin(), args.kind, args.variables)?;
            check::render(report, args.kind, format)
        }
        Command::Approxmc(_) | Command::Ganak(_) => {
            let message = "`approxmc` and `ganak` go before all options: ubcount approxmc ARGS";
            return Err(Failure::Usage(message.into()));
        }
        Command::Completions { shell } => (manual::completions(shell), Status::Done),
        Command::Man => (manual::man_page(), Status::Done),
    };
    // After a stop the signals stay caught, since `timeout` and others send theirs twice.
    if run.stop().is_none() {
        terminal.release_signals();
    }
    print(&text).map(|()| status)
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

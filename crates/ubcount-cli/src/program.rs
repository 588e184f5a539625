//! A run as a process of its own: from the arguments to the exit status.

use std::ffi::OsString;
use std::io;

use tracing::Level;
use ubcount_run::{Failure, Run, Wanted};

use crate::args::{self, Command, Invocation, Lines, ModelsArgs, SampleArgs, peer};
use crate::commands::{check, compile, count, manual, marginals, models, support};
use crate::exit::{self, Status};
use crate::output::print;
use crate::output::report::Format;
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

fn run(Invocation { command, mut options, output }: Invocation) -> Result<Status, Failure> {
    for (flag, is_given) in
        [("--confirm", options.confirm), ("--checkpoint", options.checkpoint.is_some())]
    {
        if is_given && !matches!(command, Command::Count(_)) {
            return Err(Failure::Usage(format!("{flag} goes with `count` only")));
        }
    }
    match &command {
        Command::Sample(SampleArgs { lines, .. }) | Command::Models(ModelsArgs { lines, .. }) => {
            options.all_variables = lines.all_variables;
        }
        Command::Marginals(args) => options.margin = args.margin,
        _ if output.format == Format::Csv => {
            return Err(Failure::Usage(
                "--format csv goes with `sample`, `models` and `marginals` only".into(),
            ));
        }
        _ => {}
    }
    show_events(output.verbose);
    let (terminal, format) = (&mut Terminal::new(output.quiet, output.verbose > 0)?, output.format);
    ubcount_run::take_over_process(|| {
        display::say_plain("error: out of memory\n");
        Status::Stopped.exit()
    });
    let mut print_models = |Lines { source, output, .. }, wanted| {
        let path = output.filter(|path| path.as_os_str() != "-");
        models::print((source.origin(), wanted), path.as_deref(), (&options, format), terminal)
    };
    let command = match command {
        Command::Sample(args) => return print_models(args.lines, Wanted::Samples(args.samples)),
        Command::Models(args) => {
            return print_models(args.lines, Wanted::Distinct(args.models.unwrap_or(u64::MAX)));
        }
        other => other,
    };
    let run = &mut Run::new(&options, terminal);
    let (text, status) = match command {
        Command::Marginals(args) => {
            marginals::render(run.marginals(args.source.origin())?, &options, format)
        }
        Command::Compile(args) => {
            compile::render(run.compile(args.source.origin(), Some(&args.output))?, format, run)
        }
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
        Command::Completions { shell } => (manual::completions(shell), Status::Done),
        Command::Man => (manual::man_page(), Status::Done),
        _ => {
            let message =
                "`approxmc`, `ganak` and `unigen` go before all options: ubcount approxmc ARGS";
            return Err(Failure::Usage(message.into()));
        }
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

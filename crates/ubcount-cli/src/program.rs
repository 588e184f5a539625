//! A run as a process of its own: from the arguments to the exit status.

use std::ffi::OsString;
use std::io;

use tracing::Level;
use ubcount_run::{Failure, Run, Wanted};

use crate::args::{self, Command, Invocation, Lines, ModelsArgs, SampleArgs, peer};
use crate::commands::{check, compile, count, manual, marginals, models, support};
use crate::exit::{self, Status};
use crate::output::print;
use crate::output::report::{Format, Printer};
use crate::terminal::{Signals, Terminal, display};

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
        Command::Sample(SampleArgs { lines, distinct, .. }) => {
            (options.all_variables, options.distinct) = (lines.all_variables, *distinct);
        }
        Command::Models(ModelsArgs { lines, .. }) => options.all_variables = lines.all_variables,
        Command::Marginals(args) => options.margin = args.margin,
        _ if output.format == Format::Csv => {
            return Err(Failure::Usage(
                "--format csv goes with `sample`, `models` and `marginals` only".into(),
            ));
        }
        _ => {}
    }
    show_events(output.verbose);
    let signals = Signals::watch()
        .map_err(|error| Failure::System(format!("cannot watch for signals: {error}")))?;
    let terminal = &mut Terminal::new(signals.clone(), output.quiet, output.verbose > 0);
    ubcount_run::take_over_process(|| {
        display::say_plain("error: out of memory\n");
        Status::Stopped.exit()
    });
    let (run, printer) =
        (&mut Run::new(&options, terminal), &Printer { format: output.format, signals });
    let print_models = |Lines { source, output, .. }, wanted, run| {
        let path = output.filter(|path| path.as_os_str() != "-");
        models::print((source.origin(), wanted), path, run, printer)
    };
    let print_page = |page: Vec<u8>| {
        printer.signals.release();
        print(|out| out.write_all(&page)).map(|()| Status::Done)
    };
    match command {
        Command::Count(source) => {
            count::print(run.count(source.origin())?, options.confirm, run, printer)
        }
        Command::Bound(source) => count::print(run.bound(source.origin())?, false, run, printer),
        Command::Sample(args) => print_models(args.lines, Wanted::Samples(args.samples), run),
        Command::Models(args) => {
            print_models(args.lines, Wanted::Distinct(args.models.unwrap_or(u64::MAX)), run)
        }
        Command::Marginals(args) => {
            marginals::print(&run.marginals(args.source.origin())?, printer)
        }
        Command::Compile(args) => {
            let report = run.compile(args.source.origin(), Some((&args.output, args.nnf)))?;
            compile::print(&report, run, printer)
        }
        Command::Convert(args) => {
            printer.print_rows(&run.convert(args.source.origin(), &args.output)?, Vec::new())
        }
        Command::Support(args) => {
            let report = run.support(args.source.origin(), args.kind, args.output.as_deref())?;
            support::print(&report, printer)
        }
        Command::Check(args) => {
            check::print(&run.check(args.source.origin(), args.kind, args.variables)?, printer)
        }
        Command::Completions { shell } => print_page(manual::completions(shell)),
        Command::Man => print_page(manual::man_page()),
        Command::Approxmc(_) | Command::Ganak(_) | Command::Unigen(_) => {
            let message =
                "`approxmc`, `ganak` and `unigen` go before all options: ubcount approxmc ARGS";
            Err(Failure::Usage(message.into()))
        }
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

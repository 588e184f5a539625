//! What the `sample` and `models` commands print. Each model is written whole, as soon as it comes.

mod notation;

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use same_file::Handle;
use ubcount::Lit;
use ubcount_run::{
    Drawn, Failure, Layout, Listed, Named, Origin, OutputFile, Report, Run, Sink, Wanted,
};

use self::notation::Notation;
use crate::exit::Status;
use crate::output;
use crate::output::report::{Format, Printer};
use crate::output::stream::Stream;

/// The models go to the file at `path`, or else to standard output.
pub(crate) fn print(
    (origin, wanted): (Origin, Wanted),
    path: Option<PathBuf>,
    run: &mut Run,
    &Printer { format, ref signals }: &Printer,
) -> Result<Status, Failure> {
    let file = path.as_ref().map(|path| OutputFile::create_for(path, &origin)).transpose()?;
    let path = path.unwrap_or("standard output".into());
    let opened = match file.as_ref().map(OutputFile::destination) {
        Some(destination) => run.supervise(move || destination.open())?,
        None => {
            let copy = Handle::stdout().and_then(|stdout| stdout.as_file().try_clone());
            Some(copy.map_err(|error| Failure::Output { path: path.clone(), error })?)
        }
    };
    let Some(stream) = opened.map(Stream::new) else {
        run.warn(&format!("stopped before {} could be opened", path.display()));
        return Ok(Status::Stopped);
    };
    let key = if matches!(wanted, Wanted::Samples(_)) { "samples" } else { "models" };
    let lines = Lines {
        stream,
        path: path.clone(),
        format,
        key,
        notation: Notation::Literals,
        has_model: false,
        line: vec![],
    };
    let (report, lines) = run.models(origin, wanted, lines)?;
    match (lines, file) {
        (None, _) => run.warn(&format!("the last line could not be written to {}", path.display())),
        (_, Some(_)) if report.stopped.is_some() && report.given == 0 && path.is_file() => {
            run.warn(&format!("{} is left as it was", path.display()));
        }
        (Some(lines), file) => {
            if file.is_none() {
                signals.release();
            }
            lines.finish(&report)?;
            file.map(OutputFile::commit).transpose()?;
        }
    }
    tell(&report, key, format, run).map(|()| Status::of_report(&report))
}

/// Tells what the lines cannot show.
fn tell(report: &Report<Listed>, key: &str, format: Format, run: &mut Run) -> Result<(), Failure> {
    if let Some(Drawn { factor, delta, .. }) = report.drawn
        && factor > 1.0
        && report.given > 0
        && format != Format::Json
    {
        run.warn(&format!(
            "each model's chance is only within a factor {factor} of its share, except with probability at most {delta:?}"
        ));
    }
    if let Some(stop) = report.stopped {
        run.warn(&format!("stopped {} after {} {key}", stop.meaning(), report.given));
    } else if report.satisfiable == Some(false) && format == Format::ApproxMc {
        // UniGen's callers search for these words.
        output::print(|out| writeln!(out, "c o The input formula is unsatisfiable."))?;
    } else if report.satisfiable == Some(false) {
        let weighty = if report.drawn.is_some() { ", or none with a weight above 0" } else { "" };
        run.warn(&format!("the formula has no model{weighty}"));
    }
    Ok(())
}

struct Lines {
    stream: Arc<Stream>,
    path: PathBuf,
    format: Format,
    /// The name of the list in JSON.
    key: &'static str,
    notation: Notation,
    has_model: bool,
    line: Vec<u8>,
}

impl Lines {
    fn send(&mut self) -> Result<ControlFlow<()>, Failure> {
        let sent = self.stream.send(&self.line);
        self.line.clear();
        match sent {
            Ok(()) => Ok(ControlFlow::Continue(())),
            // A reader that has seen enough, such as `head`, is no fault.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(ControlFlow::Break(())),
            Err(error) => Err(Failure::Output { path: self.path.clone(), error }),
        }
    }

    fn open_json(&mut self) {
        self.line.extend(format!("{{\"{}\":[", self.key).bytes());
    }

    /// JSON goes on with the fields of the `report`.
    fn finish(mut self, report: &Report<Listed>) -> Result<(), Failure> {
        if self.format == Format::Json {
            if !self.has_model {
                self.open_json();
            }
            let fields = serde_json::to_string(report).expect("a report has only plain fields");
            self.line.extend(format!("],{}\n", &fields[1..]).bytes());
            self.stream.make_room();
        }
        self.send().map(drop)
    }
}

impl Sink for Lines {
    fn patience(&self) -> Box<dyn FnMut(Duration) -> bool> {
        Box::new(Arc::clone(&self.stream).patience())
    }

    fn start(&mut self, layout: &Layout) -> Result<ControlFlow<()>, Failure> {
        self.notation = Notation::of(layout, self.format);
        if layout.columns.is_some() {
            self.key = "values";
        }
        if self.format == Format::Csv {
            self.line = notation::csv_header(layout).into();
        }
        self.send()
    }

    fn push(&mut self, model: &[Lit]) -> Result<ControlFlow<()>, Failure> {
        match self.format {
            Format::Json if self.has_model => self.line.push(b','),
            Format::Json => self.open_json(),
            _ => {}
        }
        self.notation.write(model, self.format, &mut self.line);
        self.has_model = true;
        self.send()
    }
}

//! What the `sample` and `models` commands print. Each model is written whole, as soon as it comes.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::json;
use ubcount::{Lit, Var};
use ubcount_run::{
    Failure, Host, ModelsReport, Named, Names, Options, Origin, OutputFile, Run, Sink, Wanted,
};

use crate::exit::Status;
use crate::output::report::{Format, csv_cell, joined, seconds_json, with_origin};

pub(crate) fn print(
    (origin, wanted): (Origin, Wanted),
    path: Option<&Path>,
    (options, format): (&Options, Format),
    host: &mut dyn Host,
) -> Result<Status, Failure> {
    let file = path.map(OutputFile::create).transpose()?;
    let output: Box<dyn Write + Send> = match &file {
        Some(file) => Box::new(file.open()?),
        None => Box::new(io::stdout()),
    };
    let path = path.map_or("standard output".into(), Path::to_owned);
    let key = if matches!(wanted, Wanted::Samples(_)) { "samples" } else { "models" };
    let printer = Printer { output, path, format, key, has_model: false, line: Vec::new() };
    let (report, printer) = Run::new(options, host).models(origin, wanted, printer)?;
    if let Some(mut printer) = printer {
        let _ = printer.finish(&report, options)?;
        file.map(OutputFile::commit).transpose()?;
    }
    if let Some(stop) = report.stopped {
        host.warn(&format!("stopped {} after {} {key}", stop.meaning(), report.given));
    } else if report.has_model == Some(false) {
        let weighty = if report.factor.is_some() { ", or none with a weight above 0" } else { "" };
        host.warn(&format!("the formula has no model{weighty}"));
    }
    Ok(if report.stopped.is_some() { Status::Stopped } else { Status::Done })
}

struct Printer {
    output: Box<dyn Write + Send>,
    path: PathBuf,
    format: Format,
    /// The name of the list in JSON.
    key: &'static str,
    has_model: bool,
    line: Vec<u8>,
}

impl Printer {
    fn send(&mut self) -> Result<ControlFlow<()>, Failure> {
        let sent = self.output.write_all(&self.line).and_then(|()| self.output.flush());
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

    fn finish(
        &mut self,
        report: &ModelsReport,
        options: &Options,
    ) -> Result<ControlFlow<()>, Failure> {
        if self.format != Format::Json {
            return self.send();
        }
        let mut rest = match report.factor {
            Some(factor) => json!({
                "factor": factor,
                "epsilon": options.tolerance.epsilon(),
                "delta": options.tolerance.delta(),
                "seed": options.seed,
                "technique": report.technique.map(|name| name.to_string()),
            }),
            None => json!({"complete": report.is_complete}),
        };
        rest["satisfiable"] = report.has_model.into();
        rest["stopped"] = report.stopped.map(Named::name).into();
        rest["seconds"] = seconds_json(report.seconds).into();
        if !self.has_model {
            self.open_json();
        }
        let rest = with_origin(rest, report.input_sha256.as_deref()).to_string();
        self.line.extend(format!("],{}\n", &rest[1..]).bytes());
        self.send()
    }
}

impl Sink for Printer {
    fn start(&mut self, vars: &[Var], names: &Names) -> Result<ControlFlow<()>, Failure> {
        if self.format == Format::Csv {
            let title =
                |var: &Var| names.get(var).map_or_else(|| var.to_string(), |name| csv_cell(name));
            self.line = (joined(vars.iter().map(title), ',') + "\n").into();
        }
        self.send()
    }

    fn push(&mut self, model: &[Lit]) -> Result<ControlFlow<()>, Failure> {
        let (separator, end): (u8, &[u8]) = match self.format {
            Format::Csv => (b',', b"\n"),
            Format::Json => (b',', b"]"),
            _ => (b' ', if model.is_empty() { b"0\n" } else { b" 0\n" }),
        };
        if self.format == Format::Json {
            if self.has_model {
                self.line.push(b',')
            } else {
                self.open_json()
            }
            self.line.push(b'[');
        }
        let mut digits = itoa::Buffer::new();
        for (place, lit) in model.iter().enumerate() {
            self.line.extend((place > 0).then_some(separator));
            let number =
                if self.format == Format::Csv { lit.is_positive().into() } else { lit.to_dimacs() };
            self.line.extend_from_slice(digits.format(number).as_bytes());
        }
        self.line.extend_from_slice(end);
        self.has_model = true;
        self.send()
    }
}

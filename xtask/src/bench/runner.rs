//! Makes runs, several at a time, and stores each as soon as it ends.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::corpus::Entry;
use super::{Options, Plan, command, output, provenance};
use crate::printable;
use crate::results::{Answer, Guarantee, Journal, Machine, Record, Role, Status, Tool};
use crate::supervise::{self, Ending};

/// ubcount's exit status at a limit.
const STOPPED: i32 = 3;
/// The exit statuses of success: 0, and those of SAT solvers, which many counters keep.
const SUCCESS: [i32; 4] = [0, 10, 20, 30];

/// One tool on one file.
pub(crate) struct Run<'a> {
    pub(super) entry: &'a Entry,
    pub(super) tool: &'a Tool,
    pub(super) seed: u32,
}

pub(super) struct Runner<'a> {
    plan: &'a Plan<'a>,
    jobs: usize,
    threads: usize,
    machine: Machine,
}

impl<'a> Runner<'a> {
    pub(super) fn new(plan: &'a Plan, options: &Options) -> Result<Self> {
        let (machine, jobs) = (provenance::machine()?, options.jobs.get());
        let threads = options.threads.map_or((machine.cores / jobs).max(1), usize::from);
        Ok(Self { plan, jobs, threads, machine })
    }

    /// Makes `runs`, after `done` earlier ones. At an error, the runs under way are still stored.
    pub(super) fn run_all(&self, runs: &[Run], done: usize, mut journal: Journal) -> Result<()> {
        let total = done + runs.len();
        eprintln!("{} runs to make, {done} stored already", runs.len());
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed_precise}")?;
        let bar = ProgressBar::new(total as u64).with_style(style).with_position(done as u64);
        bar.enable_steady_tick(Duration::from_secs(1));

        let next = AtomicUsize::new(0);
        let (sender, finished) = mpsc::channel();
        let (mut result, mut failed) = (Ok(()), 0);
        thread::scope(|scope| {
            for sender in vec![sender; self.jobs.min(runs.len())] {
                let next = &next;
                scope.spawn(move || {
                    while let Some(run) = runs.get(next.fetch_add(1, Ordering::Relaxed)) {
                        sender.send(self.make(run)).ok();
                    }
                });
            }
            for record in finished {
                match record.and_then(|record| journal.append(&record).map(|()| record)) {
                    Ok(record) => {
                        failed += usize::from(record.status == Status::Failed);
                        bar.inc(1);
                        let line = format!("[{}/{total}] {}", bar.position(), headline(&record));
                        bar.suspend(|| eprintln!("{}", printable(&line)));
                    }
                    Err(error) => {
                        next.store(runs.len(), Ordering::Relaxed);
                        result = Err(error);
                    }
                }
            }
        });
        bar.finish_and_clear();
        if failed > 0 {
            eprintln!("warning: {failed} of the runs failed; the report lists their messages");
        }
        result
    }

    fn make(&self, &Run { entry, tool, seed }: &Run) -> Result<Record> {
        let Plan { binary, setup, .. } = self.plan;
        let instance = entry.instance()?.clone();
        let threads = command::takes_threads(tool).then_some(self.threads);
        binary.check_unchanged()?;
        let line = command::line(tool, &binary.path, &entry.path, seed, threads);
        let ending = supervise::run(&line, setup.limits)
            .with_context(|| format!("cannot run `{}` on {}", tool.name, entry.name))?;
        let answer = output::answer(&ending.stdout);
        let status = status(tool, &ending, answer.as_ref());
        // A peer cut off in mid-line may have printed half of its count.
        let is_trusted = status == Status::Solved || tool.role == Role::Config;
        Ok(Record {
            setup: setup.clone(),
            instance,
            tool: tool.clone(),
            seed,
            threads,
            machine: self.machine.clone(),
            status,
            wall_seconds: ending.wall_seconds,
            cpu_seconds: ending.cpu_seconds,
            peak_megabytes: ending.peak_megabytes,
            answer: answer.filter(|_| is_trusted),
            message: (status == Status::Failed).then(|| {
                let message = format!("no count ({}). {}", ending.exit(), ending.stderr.trim());
                message.trim_end().into()
            }),
        })
    }
}

fn status(tool: &Tool, ending: &Ending, answer: Option<&Answer>) -> Status {
    let has_count = answer.is_some_and(|answer| answer.guarantee != Guarantee::Bounds);
    ending.breach.unwrap_or(match ending.exit().code() {
        Some(code) if has_count && SUCCESS.contains(&code) => Status::Solved,
        Some(STOPPED) if tool.role == Role::Config => Status::Stopped,
        _ => Status::Failed,
    })
}

fn headline(record: &Record) -> String {
    let Record { status, wall_seconds, peak_megabytes, .. } = record;
    let answer = record.answer.as_ref().map(ToString::to_string);
    let detail =
        record.message.clone().or(answer).map_or(String::new(), |text| format!(": {text}"));
    let (file, tool, _) = record.key();
    format!("{file}, {tool}: {status} after {wall_seconds:.2} s in {peak_megabytes:.0} MB{detail}")
}

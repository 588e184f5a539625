//! Runs one program under limits, from a small process of its own between the harness and it.
//!
//! No process of the program outlives the run. The supervisor's input is a pipe that only the
//! harness holds, so it sees the harness die, by SIGKILL too, and then kills them all. Being small,
//! it also keeps the harness's memory out of the peak that the program inherits across `exec`.

mod process_tree;

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::Signal;
use nix::sys::time::TimeValLike;
use serde::{Deserialize, Serialize};

use crate::results::{Limits, Status};
use process_tree::ProcessTree;

/// The time between SIGTERM and SIGKILL, in which ubcount prints its bounds.
pub(crate) const GRACE: Duration = Duration::from_secs(1);
/// How often memory is measured: at a few GB/s, a program overshoots by some tens of MB.
const POLL: Duration = Duration::from_millis(20);
/// A program that grows to this multiple of its memory limit forfeits its grace.
pub(crate) const MEMORY_GRACE: f64 = 1.25;
/// The bytes kept from the end of standard output: room for a count of 2^100,000,000.
const STDOUT_KEPT: usize = 32 << 20;
/// The bytes kept from the end of standard error: room for the reason of a failure.
const STDERR_KEPT: usize = 1000;
const MEGABYTE: f64 = (1 << 20) as f64;

/// A program and its limits.
#[derive(clap::Args)]
pub(crate) struct Job {
    #[arg(long)]
    timeout: f64,
    #[arg(long)]
    memory_limit: Option<u32>,
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

/// How a program ended.
#[derive(Serialize, Deserialize)]
pub(crate) struct Ending {
    /// The limit that it broke.
    pub(crate) breach: Option<Status>,
    wait_status: i32,
    pub(crate) wall_seconds: f64,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_megabytes: f64,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ending {
    pub(crate) fn exit(&self) -> ExitStatus {
        ExitStatus::from_raw(self.wait_status)
    }
}

enum Event {
    Exited(io::Result<ExitStatus>, Instant),
    HarnessDied,
}

/// The harness's side: runs `command` under a supervisor and waits for it.
pub(crate) fn run(command: &[OsString], limits: Limits) -> Result<Ending> {
    // Unlike the path of this program, the link survives a rebuild during a long run.
    let link = Some(PathBuf::from("/proc/self/exe")).filter(|link| link.exists());
    let mut supervisor = Command::new(link.map_or_else(std::env::current_exe, Ok)?)
        .arg0("xtask")
        .args(["supervise", "--timeout", &limits.timeout_seconds.to_string()])
        .args(limits.memory_megabytes.map(|megabytes| format!("--memory-limit={megabytes}")))
        .arg("--")
        .args(command)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .context("cannot start a supervisor")?;
    let _lifeline = supervisor.stdin.take();
    let output = supervisor.wait_with_output()?;
    if !output.status.success() {
        let reason = String::from_utf8_lossy(&output.stderr);
        bail!("{} ({})", reason.trim().trim_start_matches("error: "), output.status);
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

impl Job {
    /// The supervisor's side: runs the program and prints its [`Ending`].
    pub(crate) fn supervise(&self) -> Result<()> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let start = Instant::now();
        let (mut child, tree) = ProcessTree::spawn(&mut command)
            .with_context(|| format!("cannot start {}", self.command[0].display()))?;
        let stdout = tail(child.stdout.take().context("no stdout")?, STDOUT_KEPT);
        let stderr = tail(child.stderr.take().context("no stderr")?, STDERR_KEPT);

        let (sender, events) = mpsc::channel();
        let exits = sender.clone();
        thread::spawn(move || exits.send(Event::Exited(child.wait(), Instant::now())));
        thread::spawn(move || {
            io::copy(&mut io::stdin(), &mut io::sink()).ok();
            sender.send(Event::HarnessDied)
        });
        let mut ending = self.watch(&tree, &events, start)?;
        drop(tree);

        let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
        let rss_unit = if cfg!(target_vendor = "apple") { 1.0 } else { 1024.0 };
        ending.peak_megabytes =
            ending.peak_megabytes.max(usage.max_rss() as f64 * rss_unit / MEGABYTE);
        ending.cpu_seconds =
            (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6;
        ending.breach = ending.breach.or(self.breach(ending.wall_seconds, ending.peak_megabytes));
        [ending.stdout, ending.stderr] =
            [stdout, stderr].map(|text| text.join().unwrap_or_default());
        Ok(serde_json::to_writer(io::stdout().lock(), &ending)?)
    }

    /// Enforces the limits until the program's first process ends.
    fn watch(
        &self,
        tree: &ProcessTree,
        events: &Receiver<Event>,
        start: Instant,
    ) -> Result<Ending> {
        let mut peak_megabytes = 0f64;
        let mut breach: Option<(Status, Instant)> = None;
        loop {
            match events.recv_timeout(POLL) {
                Ok(Event::HarnessDied) => bail!("the harness is gone"),
                Ok(Event::Exited(status, end)) => {
                    return Ok(Ending {
                        breach: breach.map(|(limit, _)| limit),
                        wait_status: status?.into_raw(),
                        wall_seconds: (end - start).as_secs_f64(),
                        cpu_seconds: 0.0,
                        peak_megabytes,
                        stdout: String::new(),
                        stderr: String::new(),
                    });
                }
                Err(_) => {}
            }
            peak_megabytes = peak_megabytes.max(tree.resident_bytes() as f64 / MEGABYTE);
            if let Some((_, since)) = breach {
                if since.elapsed() > GRACE || self.exceeds_memory(peak_megabytes / MEMORY_GRACE) {
                    tree.signal(Signal::SIGKILL);
                }
            } else if let Some(limit) = self.breach(start.elapsed().as_secs_f64(), peak_megabytes) {
                tree.signal(Signal::SIGTERM);
                breach = Some((limit, Instant::now()));
            }
        }
    }

    fn breach(&self, seconds: f64, megabytes: f64) -> Option<Status> {
        let memout = self.exceeds_memory(megabytes).then_some(Status::Memout);
        memout.or((seconds > self.timeout).then_some(Status::Timeout))
    }

    fn exceeds_memory(&self, megabytes: f64) -> bool {
        self.memory_limit.is_some_and(|limit| megabytes > limit.into())
    }
}

/// Drains `pipe` on a thread that returns the last `kept` bytes.
fn tail(mut pipe: impl Read + Send + 'static, kept: usize) -> JoinHandle<String> {
    thread::spawn(move || {
        let (mut bytes, mut chunk) = (VecDeque::<u8>::new(), vec![0; 1 << 16]);
        while let Ok(length @ 1..) = pipe.read(&mut chunk) {
            bytes.extend(&chunk[..length]);
            bytes.drain(..bytes.len().saturating_sub(kept));
        }
        String::from_utf8_lossy(bytes.make_contiguous()).into_owned()
    })
}

//! Builds the binary, runs it under a cap on address space, and collects what it says.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

/// No test measures time: this only turns a hang into a failure.
const HANG_GUARD: Duration = Duration::from_secs(120);

const USUAL_CAP_MB: usize = 2048;

pub(crate) const FORMATS: [&str; 4] = ["text", "competition", "mcc", "json"];

pub(crate) static BINARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let build = escargot::CargoBuild::new().package("ubcount-cli").bin("ubcount").current_release();
    build.run().expect("the binary builds").path().to_owned()
});

pub(crate) fn case(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("cases").join(name)
}

/// `ubcount` with the words of `args`, in the folder of the cases and with every stream piped.
pub(crate) fn command(args: &str) -> Command {
    capped(args, USUAL_CAP_MB)
}

pub(crate) fn capped(args: &str, megabytes: usize) -> Command {
    let cap = format!("ulimit -v {}", megabytes << 10);
    after(if cfg!(target_os = "linux") { &cap } else { "true" }, args)
}

/// No file can grow past one block, so writing fails part way, as on a full disk.
pub(crate) fn short_of_disk(args: &str) -> Command {
    after("ulimit -f 1", args)
}

/// Like [`command`], through a `link` to the binary.
pub(crate) fn linked(link: &Path, args: &str) -> Command {
    program_after(link, "true", args)
}

/// Like [`command`], after the shell has run `setup`.
pub(crate) fn after(setup: &str, args: &str) -> Command {
    program_after(&BINARY, setup, args)
}

fn program_after(program: &Path, setup: &str, args: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("{setup} && exec \"$0\" \"$@\"")).arg(program);
    command.args(args.split_whitespace()).current_dir(case(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub(crate) fn run(args: &str) -> Outcome {
    feed(&mut command(args), "")
}

pub(crate) fn feed(command: &mut Command, input: impl Into<Vec<u8>>) -> Outcome {
    finish(start(command, input))
}

pub(crate) fn start(command: &mut Command, input: impl Into<Vec<u8>>) -> Child {
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.into());
    // The child may end without reading it all.
    thread::spawn(move || stdin.write_all(&input).is_ok());
    child
}

pub(crate) fn pid(child: &Child) -> Pid {
    Pid::from_raw(child.id() as i32)
}

pub(crate) fn finish(child: Child) -> Outcome {
    let (pid, (sender, receiver)) = (pid(&child), mpsc::channel());
    thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    let output = receiver.recv_timeout(HANG_GUARD).unwrap_or_else(|_| {
        kill(pid, Signal::SIGKILL).unwrap();
        panic!("the process hangs");
    });
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

#[derive(Debug)]
pub(crate) struct Outcome {
    /// `None` if a signal killed the process.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    #[track_caller]
    pub(crate) fn with_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect("one JSON value")
    }

    /// The lines that are not behind `c o`.
    pub(crate) fn solution_lines(&self) -> Vec<String> {
        self.stdout.lines().filter(|line| !line.starts_with("c o ")).map(str::to_owned).collect()
    }

    /// Asserts that there is no result, and a message that holds `cause`.
    #[track_caller]
    pub(crate) fn assert_fails(self, status: i32, cause: &str) {
        assert!(self.stdout.is_empty() && self.stderr.contains(cause), "{cause}: {self:#?}");
        self.with_status(status);
    }
}

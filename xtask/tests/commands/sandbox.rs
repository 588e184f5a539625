//! A temporary folder with a corpus and a stand-in for ubcount.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Logs its call in `calls`, waits while `hold` names its file, and prints the file's length.
const MOCK_UBCOUNT: &str = r#"
for file; do :; done
echo "$*" >> calls
while [ -e hold ] && [ "$(cat hold)" = "${file##*/}" ]; do echo $$ > held; sleep 0.05; done
printf '{"guarantee":"exact","count":"%d","support":{"kind":"is","size":2},' $(wc -c < "$file")
echo '"seconds":{"total":0.3,"support":0.1,"count":0.2}}'
"#;

pub(crate) type CsvRow = BTreeMap<String, String>;

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    /// The formula in place `i` of `files` has `i + 1` variables and is `10 + i` bytes long.
    pub(crate) fn with_corpus(files: &[&str]) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        for (index, file) in files.iter().enumerate() {
            let text = format!("p cnf {} 0\n{}", index + 1, "\n".repeat(index));
            sandbox.write(&format!("corpus/{file}"), &text);
        }
        sandbox.script("ubcount", MOCK_UBCOUNT);
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Another process makes the executable: one that this process had open for writing could be
    /// inherited by a parallel test's child, and then not be run.
    pub(crate) fn script(&self, name: &str, body: &str) {
        self.write("draft", &format!("#!/bin/sh\n{body}\n"));
        let installed =
            Command::new("install").arg(self.path("draft")).arg(self.path(name)).status();
        assert!(installed.unwrap().success());
    }

    /// `xtask` in this folder, which also comes first on the search path.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        command.args(shell_words::split(arguments).unwrap()).current_dir(&self.0);
        command
            .env("PATH", format!("{}:{}", self.0.path().display(), std::env::var("PATH").unwrap()));
        command.stderr(Stdio::piped());
        command
    }

    /// The standard output of a command that must succeed.
    pub(crate) fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Checks that a command fails and gives `reason`.
    pub(crate) fn refuses(&self, arguments: &str, reason: &str) {
        let output = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && stderr.contains(reason), "{arguments}: {stderr}");
    }

    /// Reports on `out`, and returns the rows of its CSV file.
    pub(crate) fn rows(&self, out: &str) -> Vec<CsvRow> {
        self.succeeds(&format!("report {out}"));
        let reader = csv::Reader::from_path(self.path(out).join("results.csv")).unwrap();
        reader.into_deserialize().collect::<Result<_, _>>().unwrap()
    }

    /// The same rows with only some columns, joined by spaces.
    pub(crate) fn columns(&self, out: &str, names: &str) -> Vec<String> {
        let cells = |row: &CsvRow| {
            names.split(' ').map(|name| &row[name][..]).collect::<Vec<_>>().join(" ")
        };
        self.rows(out).iter().map(cells).collect()
    }
}

/// The arguments of a `bench` on the sandbox's corpus and mock.
pub(crate) fn bench(options: &str) -> String {
    format!("bench --corpus corpus --binary ubcount {options}")
}

/// Waits for `condition`, far longer than it should take.
pub(crate) fn eventually(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "never saw that {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Whether a process runs. A zombie that nobody reaps does not.
pub(crate) fn is_alive(pid: &str) -> bool {
    let exists =
        nix::sys::signal::kill(nix::unistd::Pid::from_raw(pid.parse().unwrap()), None).is_ok();
    exists
        && !fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| stat.contains(") Z"))
}

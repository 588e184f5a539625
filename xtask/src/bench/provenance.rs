//! Which binary runs, and on what machine.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::results::{Build, Machine};

const CHECKOUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// The ubcount under test.
pub(crate) struct Binary {
    pub(crate) path: PathBuf,
    pub(crate) build: Build,
    modified: SystemTime,
}

impl Binary {
    /// The binary at `path`, or else a fresh release build of the checkout.
    pub(crate) fn locate(path: Option<&Path>) -> Result<Self> {
        let path = path.map_or_else(build_release, |path| Ok(std::path::absolute(path)?))?;
        let build = Build { commit: commit(), sha256: sha256(&path)? };
        Ok(Self { modified: path.metadata()?.modified()?, path, build })
    }

    /// Fails if a rebuild has replaced the binary, whose runs would bear the wrong label.
    pub(super) fn check_unchanged(&self) -> Result<()> {
        let unchanged = self.path.metadata()?.modified()? == self.modified
            || sha256(&self.path)? == self.build.sha256;
        ensure!(
            unchanged,
            "{} was rebuilt during the run; give a copy to --binary",
            self.path.display()
        );
        Ok(())
    }
}

fn build_release() -> Result<PathBuf> {
    let output = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--release", "--package", "ubcount-cli"])
        .arg("--message-format=json-render-diagnostics")
        .arg(format!("--manifest-path={CHECKOUT}/Cargo.toml"))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo to build ubcount; name a binary with --binary")?;
    ensure!(output.status.success(), "cargo could not build ubcount");
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let executable =
        messages.find_map(|message| Some(message.ok()?["executable"].as_str()?.into()));
    executable.context("cargo built no binary")
}

fn commit() -> Option<String> {
    let describe =
        ["-C", CHECKOUT, "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"];
    let output = Command::new("git").args(describe).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

pub(super) fn sha256(path: &Path) -> Result<String> {
    let mut hash = Sha256::new();
    let copied = File::open(path).and_then(|mut file| io::copy(&mut file, &mut hash));
    copied.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(format!("{:x}", hash.finalize()))
}

pub(super) fn machine() -> Result<Machine> {
    let system = nix::sys::utsname::uname()?;
    let cpus = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpus.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    Ok(Machine {
        host: system.nodename().display().to_string(),
        system: format!("{} {}", system.sysname().display(), system.release().display()),
        cpu: model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).into(),
        cores: std::thread::available_parallelism()?.get(),
    })
}

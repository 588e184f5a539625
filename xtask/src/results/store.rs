//! The out folder: `setup.json`, and a `*.jsonl` journal for each shard.
//!
//! A journal has one writer, which holds its lock and appends whole lines. So only the last line can
//! be torn: readers pass over it, and the next writer cuts it off.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Build, FORMAT, Limits, Record};
use crate::{printable, whole_file};

/// What all runs of a folder share, so that they can be compared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub(crate) format: u32,
    pub(crate) build: Build,
    pub(crate) limits: Limits,
}

impl Setup {
    /// Makes this the setup of `folder`, or fails if it has another. Unlike the records, the file
    /// also settles a race between shards that start at once. Returns the stored setup, so that one
    /// binary keeps one commit however the checkout moves on.
    pub(crate) fn claim(&self, folder: &Path) -> Result<Self> {
        let path = folder.join("setup.json");
        whole_file::write_if_absent(&path, serde_json::to_string_pretty(self)? + "\n")?;
        let stored: Self = decode(&fs::read(&path)?).with_context(|| path.display().to_string())?;
        stored.admit(self)?;
        Ok(stored)
    }

    /// Fails, with the reason, unless runs under `other` may join those under this setup.
    pub(crate) fn admit(&self, other: &Self) -> Result<()> {
        let (limits, build) = (self.limits, &self.build);
        ensure!(
            limits == other.limits,
            "the limits differ: earlier runs had {limits}, not {}",
            other.limits
        );
        ensure!(
            build.sha256 == other.build.sha256,
            "the build differs: earlier runs used the binary with {build}, not {}",
            other.build
        );
        Ok(())
    }
}

/// The open journal of a shard.
pub(crate) struct Journal(File);

impl Journal {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::open_and_mend(path).with_context(|| format!("cannot append to {}", path.display()))
    }

    fn open_and_mend(path: &Path) -> Result<Self> {
        let mut file = File::options().read(true).append(true).create(true).open(path)?;
        // Some cluster file systems have no locks; there, distinct shards are still safe.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another `bench` is running this shard");
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        if decode::<Record>(&bytes[whole..]).is_ok() {
            file.write_all(b"\n")?;
        } else {
            file.set_len(whole as u64)?;
        }
        Ok(Self(file))
    }

    pub(crate) fn append(&mut self, record: &Record) -> Result<()> {
        let line = serde_json::to_string(record)? + "\n";
        let written = self.0.write_all(line.as_bytes()).and_then(|()| self.0.sync_data());
        written.context("cannot store a result")
    }
}

/// The runs of a folder, by file, tool and seed. Of a run made twice, one record is kept.
pub(crate) fn load(folder: &Path) -> Result<Vec<Record>> {
    let list = || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect();
    let paths: io::Result<BTreeSet<_>> = list();
    let mut records = Vec::new();
    for path in paths.with_context(|| format!("cannot read {}", folder.display()))? {
        if path.extension().is_some_and(|extension| extension == "jsonl") {
            read_journal(&path, &mut records).with_context(|| path.display().to_string())?;
        }
    }
    records.sort_by(|a, b| a.key().cmp(&b.key()));
    records.dedup_by(|a, b| a.key() == b.key());
    Ok(records)
}

fn read_journal(path: &Path, records: &mut Vec<Record>) -> Result<()> {
    for (number, line) in (1..).zip(fs::read(path)?.split_inclusive(|&byte| byte == b'\n')) {
        match decode(line) {
            Ok(record) => records.push(record),
            Err(error) if !error.is::<serde_json::Error>() => bail!("line {number}: {error}"),
            Err(_) if !line.ends_with(b"\n") || line.trim_ascii().is_empty() => {}
            Err(error) => {
                let warning = format!("{}: skipping line {number}: {error}", path.display());
                eprintln!("warning: {}", printable(&warning));
            }
        }
    }
    Ok(())
}

/// Looks at the version before anything else, since a later format may have other fields.
fn decode<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let Versioned { format } = serde_json::from_slice(json)?;
    ensure!(
        format == FORMAT,
        "it has format version {format}, and this xtask reads version {FORMAT}"
    );
    Ok(serde_json::from_slice(json)?)
}

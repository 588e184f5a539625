//! The folder of `--checkpoint`: a manifest that says whose it is, and a journal that only grows.
//!
//! Each record of the journal starts a new line and ends in a hash of itself and of the manifest. So a record that
//! is torn, damaged or of another run is passed over, and harms no other. `docs/long-runs.md` has the format.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::{Failure, OutputFile};

const FORMAT: &str = "ubcount checkpoint, format 1";
const MANIFEST: &str = "ubcount-manifest";
const JOURNAL: &str = "ubcount-journal";
/// A record survives the end of the process at once, and a loss of power after this.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(crate) struct Checkpoint {
    pub(crate) folder: PathBuf,
    manifest: String,
    /// Locked while it is open.
    journal: File,
    synced: Instant,
}

pub(crate) fn sha256(parts: &[&[u8]]) -> String {
    let hash = parts.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
    hash.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Checkpoint {
    /// Opens or starts the checkpoint of the formula with this hash under these `options`, and gives its records:
    /// each a key and a value.
    pub(crate) fn open(
        folder: &Path,
        formula: &str,
        options: &str,
    ) -> Result<(Self, Vec<(String, String)>), Failure> {
        let failure = |error| Failure::Output { path: folder.to_owned(), error };
        let release = env!("CARGO_PKG_VERSION");
        let manifest =
            format!("{FORMAT}\nrelease {release}\nformula {formula}\noptions {options}\n");
        // The first look leaves a foreign folder untouched, and the second is under the lock.
        stored_manifest(folder, &manifest)?;
        fs::create_dir_all(folder).map_err(failure)?;
        let mut journal = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(folder.join(JOURNAL))
            .map_err(failure)?;
        match journal.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(refusal(folder, "is in use by another run"));
            }
            Err(TryLockError::Error(error)) => return Err(failure(error)),
        }
        let stored = stored_manifest(folder, &manifest)?;
        if stored.is_none() {
            let file = OutputFile::create(&folder.join(MANIFEST))?;
            writeln!(file.open()?, "{manifest}{}", sha256(&[manifest.as_bytes()]))
                .map_err(failure)?;
            file.commit()?;
        }
        let manifest = stored.unwrap_or(manifest);
        let mut bytes = Vec::new();
        journal.read_to_end(&mut bytes).map_err(failure)?;
        let checkpoint =
            Self { folder: folder.to_owned(), manifest, journal, synced: Instant::now() };
        let record = |line: &str| {
            let (text, _) =
                line.rsplit_once('\t').filter(|&(text, seal)| seal == checkpoint.seal(text))?;
            text.split_once('\t').map(|(key, value)| (key.to_owned(), value.to_owned()))
        };
        let records = String::from_utf8_lossy(&bytes).lines().filter_map(record).collect();
        Ok((checkpoint, records))
    }

    /// Neither text has a tab or a line end.
    pub(crate) fn append(&mut self, key: &str, value: &str) -> io::Result<()> {
        let text = format!("{key}\t{value}");
        self.journal.write_all(format!("\n{text}\t{}", self.seal(&text)).as_bytes())?;
        if self.synced.elapsed() >= SYNC_INTERVAL {
            self.journal.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }

    fn seal(&self, text: &str) -> String {
        sha256(&[self.manifest.as_bytes(), text.as_bytes()])[..32].to_owned()
    }
}

/// The manifest of the folder, unless it is missing or damaged. It may differ from `manifest` only in its release.
fn stored_manifest(folder: &Path, manifest: &str) -> Result<Option<String>, Failure> {
    let found = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    let (text, seal) = found.split_at(found.trim_end().rfind('\n').map_or(0, |end| end + 1));
    if seal.trim_end() != sha256(&[text.as_bytes()]) {
        return Ok(None);
    }
    let causes = ["a later release", "", "another input", "other options"];
    match manifest
        .lines()
        .zip(text.lines())
        .zip(causes)
        .find(|((own, other), cause)| own != other && !cause.is_empty())
    {
        Some(((_, other), cause)) => {
            Err(refusal(folder, &format!("belongs to {cause} ({})", other.escape_debug())))
        }
        None => Ok(Some(text.into())),
    }
}

fn refusal(folder: &Path, cause: &str) -> Failure {
    Failure::Usage(format!("the checkpoint {} {cause}; it is left as it is", folder.display()))
}

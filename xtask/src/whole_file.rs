//! Files that appear whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// Permissions before the user's umask.
const DATA_MODE: u32 = 0o666;
const PROGRAM_MODE: u32 = 0o777;

/// Creates or replaces `path`.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    publish(path, contents.as_ref(), DATA_MODE, |draft| Ok(draft.persist(path).map(drop)?))
}

/// Creates or replaces the executable `path`.
pub(crate) fn write_program(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    publish(path, contents.as_ref(), PROGRAM_MODE, |draft| Ok(draft.persist(path).map(drop)?))
}

/// Creates `path` unless it exists. Of several processes that try at once, one wins.
pub(crate) fn write_if_absent(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    publish(path, contents.as_ref(), DATA_MODE, |draft| match draft.persist_noclobber(path) {
        Err(refusal) if refusal.error.kind() != ErrorKind::AlreadyExists => Err(refusal.error),
        _ => Ok(()),
    })
}

fn publish(
    path: &Path,
    contents: &[u8],
    mode: u32,
    rename: impl FnOnce(NamedTempFile) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let permissions = Permissions::from_mode(mode);
        let mut draft = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
        draft.write_all(contents)?;
        rename(draft)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

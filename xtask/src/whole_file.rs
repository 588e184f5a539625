//! Files that appear whole or not at all.

use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// Creates or replaces `path`.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let persist = || Ok::<_, anyhow::Error>(draft(path, contents.as_ref())?.persist(path)?);
    persist().map(drop).with_context(|| format!("cannot write {}", path.display()))
}

/// Creates `path` unless it exists. Of several processes that try at once, one wins.
pub(crate) fn write_if_absent(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let persist = || Ok(draft(path, contents.as_ref())?.persist_noclobber(path)?);
    let result: Result<_> = persist().map(drop).or_else(|e| path.exists().then_some(()).ok_or(e));
    result.with_context(|| format!("cannot write {}", path.display()))
}

fn draft(path: &Path, contents: &[u8]) -> Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    file.write_all(contents)?;
    Ok(file)
}

//! A file that appears whole or not at all: it is written under another name, then renamed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Failure;

/// A file that appears whole or not at all. Dropping it without [`commit`](Self::commit) leaves the path as it was.
pub struct OutputFile {
    path: PathBuf,
    /// `None` for a device or a pipe, which must be written in place.
    draft: Option<TempPath>,
}

/// Where the working thread writes.
pub(crate) struct Destination {
    path: PathBuf,
    draft: Option<PathBuf>,
}

impl OutputFile {
    /// Fails now if the file could not be created after a long search.
    pub(crate) fn probe(path: &Path) -> Result<(), Failure> {
        Self::create(path).map(drop)
    }

    /// Starts a draft beside `path`.
    pub fn create(path: &Path) -> Result<Self, Failure> {
        // Through a symbolic link it is the target that gets replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let draft = draft(&path).map_err(failure(&path))?;
        Ok(Self { path, draft })
    }

    pub(crate) fn destination(&self) -> Destination {
        Destination { path: self.path.clone(), draft: self.draft.as_deref().map(Path::to_owned) }
    }

    /// The draft, to write to.
    pub fn open(&self) -> Result<File, Failure> {
        self.destination().open().map_err(failure(&self.path))
    }

    /// Puts the draft in the place of the file.
    pub fn commit(self) -> Result<(), Failure> {
        let Some(draft) = self.draft else { return Ok(()) };
        File::options()
            .write(true)
            .open(&draft)
            .and_then(|file| file.sync_data())
            .map_err(failure(&self.path))?;
        draft.persist(&self.path).map_err(|refusal| refusal.error).map_err(failure(&self.path))
    }
}

impl Destination {
    pub(crate) fn fill(self, write: impl FnOnce(&File) -> io::Result<()>) -> Result<(), Failure> {
        self.open().and_then(|file| write(&file)).map_err(failure(&self.path))
    }

    fn open(&self) -> io::Result<File> {
        File::options().write(true).open(self.draft.as_ref().unwrap_or(&self.path))
    }
}

fn draft(path: &Path) -> io::Result<Option<TempPath>> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(existing) if existing.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(existing) if !existing.is_file() => return Ok(None),
        _ => {}
    }
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    // Unlike a usual temporary file, it gets the permissions of any new file.
    let create = |path: &Path| File::create_new(path);
    let draft = tempfile::Builder::new().prefix(".ubcount-").make_in(folder, create)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(Some(draft.into_temp_path()))
}

fn failure(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::Output { path: path.to_owned(), error }
}

//! File-system steps that the commit protocol is made of.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::failpoint;
use crate::error::{At, Error, Result};

/// Makes a file's contents durable.
pub(super) fn sync_file(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.sync_all()
}

/// Makes the names in a folder durable, on systems that need it.
pub(super) fn sync_folder(path: &Path) -> Result<()> {
    if cfg!(unix) { File::open(path).and_then(|folder| folder.sync_all()).at(path) } else { Ok(()) }
}

/// The paths in a folder whose file names pass `test`.
pub(super) fn list(folder: &Path, test: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>).at(folder)?;
    let named = entries.iter().filter(|entry| entry.file_name().to_str().is_some_and(&test));
    Ok(named.map(fs::DirEntry::path).collect())
}

/// The bytes in a file, or in all files under a folder.
pub(super) fn size_on_disk(path: &Path) -> u64 {
    match list(path, |_| true) {
        Ok(paths) => paths.iter().map(|path| size_on_disk(path)).sum(),
        Err(_) => path.metadata().map_or(0, |metadata| metadata.len()),
    }
}

/// Whether a folder cannot have another renamed into its place, or would be missed by a shell.
pub(super) fn is_irreplaceable(folder: &Path) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let device = |path: &Path| path.metadata().map(|metadata| metadata.dev()).ok();
        if device(folder) != device(&folder.join("..")) {
            return true;
        }
    }
    folder.canonicalize().ok() == Path::new(".").canonicalize().ok()
}

/// Locks `file` unless someone else has. The lock ends with the file or the process.
pub(super) fn try_lock(file: &File, path: &Path) -> Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(error)) => Err(error).at(path),
    }
}

/// Repeats `attempt` until it gives something or `patience` runs out.
pub(super) fn retry<T>(
    patience: Duration,
    mut attempt: impl FnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let start = Instant::now();
    loop {
        match attempt()? {
            None if start.elapsed() < patience => std::thread::sleep(Duration::from_millis(3)),
            outcome => return Ok(outcome),
        }
    }
}

/// A hidden folder beside a target, in which the target is made before it appears in one rename.
///
/// Its name is fixed, so the next writer of the same target clears up after one that was killed.
pub(super) struct Staging {
    folder: PathBuf,
    target: PathBuf,
    _lock: File,
}

impl Staging {
    pub(super) fn beside(target: &Path) -> Result<Self> {
        let target = target.canonicalize().or_else(|_| std::path::absolute(target)).at(target)?;
        let folder = Self::folder_for(&target);
        fs::create_dir_all(&folder).at(&target)?;
        let lock = File::create(folder.join("lock")).at(&folder)?;
        if !try_lock(&lock, &folder)? {
            let busy = io::Error::new(io::ErrorKind::ResourceBusy, "another process is writing it");
            return Err(Error::Io { path: target, source: busy });
        }
        let staging = Self { folder, target, _lock: lock };
        // What a killed writer left is either of the two.
        let _ = fs::remove_dir_all(staging.draft()).or_else(|_| fs::remove_file(staging.draft()));
        Ok(staging)
    }

    /// Removes what a killed writer of `target` left, if anything.
    pub(super) fn clear_beside(target: &Path) {
        if Self::folder_for(target).exists() {
            drop(Self::beside(target));
        }
    }

    fn folder_for(target: &Path) -> PathBuf {
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        target.with_file_name(format!(".{name}.distoracle-tmp"))
    }

    /// The target, as an absolute path.
    pub(super) fn target(&self) -> &Path {
        &self.target
    }

    /// Where to make the file or folder.
    pub(super) fn draft(&self) -> PathBuf {
        self.folder.join("draft")
    }

    pub(super) fn publish(self) -> Result<()> {
        failpoint::reach("before-publish", &self.target)?;
        // An empty folder may stand in the way; one with anything in it stays.
        let _ = fs::remove_dir(&self.target);
        fs::rename(self.draft(), &self.target).at(&self.target)?;
        failpoint::reach("after-publish", &self.target)?;
        self.target.parent().map_or(Ok(()), sync_folder)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.folder);
    }
}

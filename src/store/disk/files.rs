//! File-system steps that the commit protocol is made of.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{At, Result};

/// Makes a file's contents durable.
pub(in crate::store) fn sync_file(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.sync_all()
}

/// Makes the names in a folder durable, on systems that need it.
pub(in crate::store) fn sync_folder(path: &Path) -> Result<()> {
    if cfg!(unix) { File::open(path).and_then(|folder| folder.sync_all()).at(path) } else { Ok(()) }
}

/// The paths in a folder whose file names pass `test`.
pub(in crate::store) fn list(folder: &Path, test: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>).at(folder)?;
    let named = entries.iter().filter(|entry| entry.file_name().to_str().is_some_and(&test));
    Ok(named.map(fs::DirEntry::path).collect())
}

/// The bytes in a file, or in all files under a folder.
pub(in crate::store) fn size_on_disk(path: &Path) -> u64 {
    match list(path, |_| true) {
        Ok(paths) => paths.iter().map(|path| size_on_disk(path)).sum(),
        Err(_) => path.metadata().map_or(0, |metadata| metadata.len()),
    }
}

/// Whether a folder cannot have another renamed into its place, or would be missed by a shell.
pub(in crate::store) fn is_irreplaceable(folder: &Path) -> bool {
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
pub(in crate::store) fn try_lock(file: &File, path: &Path) -> Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(error)) => Err(error).at(path),
    }
}

/// Repeats `attempt` until it gives something or `patience` runs out.
pub(in crate::store) fn retry<T>(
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

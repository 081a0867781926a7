//! File-system steps that the commit protocol is made of.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::failpoint;
use crate::error::{At, Result};

/// How long a rename waits for a virus scanner or an indexer to let go of a file.
const SCANNER: Duration = Duration::from_secs(15);

/// Tells a file from another at the same path, and from itself once it has been written to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::store) struct FileStamp {
    id: FileId,
    modified: Option<SystemTime>,
}

impl FileStamp {
    /// `None` if there is no such file.
    pub(in crate::store) fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self { id: FileId::new(&metadata), modified: metadata.modified().ok() })
    }
}

/// No two files that exist at the same time share one. Windows does not tell, and lets no open file be replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
struct FileId([u64; 2]);

impl FileId {
    fn new(_metadata: &fs::Metadata) -> Self {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Self([_metadata.dev(), _metadata.ino()])
        }
        #[cfg(not(unix))]
        Self([0; 2])
    }
}

/// Whether `path` still leads to this open file.
pub(in crate::store) fn is_at(file: &File, path: &Path) -> bool {
    let id = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|it| FileId::new(&it));
    id(file.metadata()) == id(path.metadata())
}

/// Makes a file's contents durable, as far as its file system can.
pub(in crate::store) fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error {
        // On macOS that was F_FULLFSYNC, which network shares refuse.
        #[cfg(unix)]
        error if is_refusal(&error) => Ok(rustix::fs::fsync(file)?),
        error => Err(error),
    })
}

/// Whether a sync failed because the file system has no such thing.
fn is_refusal(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::INVAL, Errno::NOTTY];
        Errno::from_io_error(error).is_some_and(|errno| refusals.contains(&errno))
    }
    #[cfg(not(unix))]
    (error.kind() == io::ErrorKind::Unsupported)
}

/// Whether the sync that sled calls, which has no fallback, is refused for this file.
pub(in crate::store) fn refuses_full_sync(path: &Path) -> bool {
    let file = File::options().write(true).open(path);
    file.is_ok_and(|file| file.sync_all().is_err_and(|error| is_refusal(&error)))
}

pub(in crate::store) fn sync_file(path: &Path) -> io::Result<()> {
    retry_while_held(SCANNER, || sync(&File::options().write(true).open(path)?))?;
    failpoint::note_synced(path);
    Ok(())
}

/// Makes the names in a folder durable, on systems that need it and can.
pub(in crate::store) fn sync_folder(path: &Path) -> Result<()> {
    if cfg!(unix) {
        match File::open(path).and_then(|folder| sync(&folder)) {
            Err(error) if is_refusal(&error) => {}
            result => result.at(path)?,
        }
    }
    failpoint::note_synced(path);
    Ok(())
}

pub(in crate::store) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    retry_while_held(SCANNER, || fs::rename(from, to))
}

/// Repeats a step for as long as it fails only because another program has a file open.
pub(in crate::store) fn retry_while_held(
    timeout: Duration,
    mut step: impl FnMut() -> io::Result<()>,
) -> io::Result<()> {
    let start = Instant::now();
    loop {
        match step() {
            Err(error) if is_held(&error) && start.elapsed() < timeout => {
                std::thread::sleep(Duration::from_millis(20));
            }
            outcome => return outcome,
        }
    }
}

/// Only Windows lets an open file stand in the way. It reports that as denied access, a sharing
/// violation, a lock violation or a mapped section.
pub(in crate::store) fn is_held(error: &io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32 | 33 | 1224))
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

/// Repeats `attempt` until it gives something or `timeout` runs out.
pub(in crate::store) fn retry<T>(
    timeout: Duration,
    mut attempt: impl FnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let start = Instant::now();
    loop {
        match attempt()? {
            None if start.elapsed() < timeout => std::thread::sleep(Duration::from_millis(3)),
            outcome => return Ok(outcome),
        }
    }
}

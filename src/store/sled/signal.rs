//! The small file through which the processes that share a store hear of each other.
//!
//! Its counters tell of commits. Its lock is a queue: a process holds it while it waits for the store, which tells the
//! one that has the store to let go, and keeps that one from taking it straight back. Nothing in it has to outlast the
//! processes, and only a store that has been shared has one.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::folder::Folder;
use crate::error::{At, Result};
use crate::store::disk::files;
use crate::system::fork;

const FILE: &str = "turns";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Counters {
    /// It rises before each commit, so a kill between the two only costs the others a look.
    pub(super) commits: u64,
    /// It rises before a commit that gives the vertices other ids.
    pub(super) renumberings: u64,
    /// A random number, which tells this store from a later one at the same path.
    pub(super) identity: u64,
}

impl Counters {
    /// The counters of a store that is about to be shared.
    pub(super) fn new() -> Self {
        let identity = RandomState::new().hash_one(std::process::id());
        Self { commits: 0, renumberings: 0, identity }
    }

    /// `None` if the file is missing or cut short.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>> {
        let (path, mut bytes) = (folder.join(FILE), [[0; 8]; 3]);
        match File::open(&path).and_then(|file| read(&file, bytes.as_flattened_mut())) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::UnexpectedEof) =>
            {
                return Ok(None);
            }
            outcome => outcome.at(&path)?,
        }
        let [commits, renumberings, identity] = bytes.map(u64::from_ne_bytes);
        Ok(Some(Self { commits, renumberings, identity }))
    }

    /// The caller has the folder.
    pub(super) fn write(self, folder: &Path) -> Result<()> {
        let (path, counters) =
            (folder.join(FILE), [self.commits, self.renumberings, self.identity]);
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        file.and_then(|file| write(&file, counters.map(u64::to_ne_bytes).as_flattened())).at(&path)
    }
}

/// The next value of `commits`. It is the time, so that a restored backup does not count the same numbers again.
pub(super) fn raised(word: u64) -> u64 {
    word.wrapping_add(1).max(UNIX_EPOCH.elapsed().map_or(0, |now| now.as_nanos() as u64))
}

pub(in crate::store) struct Signal {
    file: File,
    path: PathBuf,
}

impl Signal {
    /// `None` if the store in `folder` has never been shared.
    pub(in crate::store) fn open(folder: &Path) -> Result<Option<Self>> {
        Self::open_with(folder, open_file)
    }

    /// Opens it for a place in the queue, which no forked child must inherit.
    pub(super) fn open_to_queue(folder: &Path) -> Result<Option<Self>> {
        Self::open_with(folder, |path| fork::keep_from_children(path, || open_file(path)))
    }

    fn open_with(folder: &Path, open: fn(&Path) -> io::Result<File>) -> Result<Option<Self>> {
        let path = folder.join(FILE);
        match open(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            opened => Ok(Some(Self { file: opened.at(&path)?, path })),
        }
    }

    /// Becomes the next in the queue, unless another is. That lasts until [`leave`](Self::leave).
    pub(super) fn try_queue(&self) -> Result<bool> {
        files::try_lock(&self.file, &self.path)
    }

    pub(super) fn leave(&self) {
        let _ = self.file.unlock();
    }

    /// Whether some process waits for the store.
    pub(in crate::store) fn is_wanted(&self) -> bool {
        matches!(self.try_queue().inspect(|_| self.leave()), Ok(false))
    }
}

fn open_file(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

// Unix must not map the file: copying a backup over it cuts it first, and touching the map then kills the process.
// Windows must map it, since a waiter's lock stops plain reads and writes there. It lets nobody cut a mapped file.

#[cfg(unix)]
fn read(file: &File, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, 0)
}

#[cfg(unix)]
fn write(file: &File, bytes: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, 0)
}

#[cfg(not(unix))]
#[allow(unsafe_code)]
fn read(file: &File, bytes: &mut [u8]) -> io::Result<()> {
    if file.metadata()?.len() < bytes.len() as u64 {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    // SAFETY: the file is long enough, and cannot be cut while it is mapped. The map serves one copy of plain bytes,
    // and a reader looks again before it refuses for words that may have been torn.
    unsafe { memmap2::MmapOptions::new().len(bytes.len()).map(file) }
        .map(|counters| bytes.copy_from_slice(&counters))
}

#[cfg(not(unix))]
#[allow(unsafe_code)]
fn write(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    if file.metadata()?.len() < bytes.len() as u64 {
        return io::Write::write_all(&mut file, bytes);
    }
    // SAFETY: as for reading. Only the process that has the folder writes.
    unsafe { memmap2::MmapOptions::new().len(bytes.len()).map_mut(file) }
        .map(|mut counters| counters.copy_from_slice(bytes))
}

/// How long the next in the queue is given to take a free folder. It may have been suspended, and never will.
const COURTESY: Duration = Duration::from_millis(100);

/// A process's place in the queue, which it gives up when this is dropped, or when it dies.
pub(in crate::store) struct Claim<'a> {
    path: &'a Path,
    queued: Option<Signal>,
    /// When it first found another in the queue.
    start: Option<Instant>,
    courtesy: Duration,
}

impl<'a> Claim<'a> {
    /// For a caller that will try for no longer than `timeout`.
    pub(in crate::store) fn new(path: &'a Path, timeout: Duration) -> Self {
        Self { path, queued: None, start: None, courtesy: COURTESY.min(timeout / 2) }
    }

    /// Takes the folder, unless someone else has it or is next.
    pub(in crate::store) fn try_take(&mut self) -> Result<Option<Folder>> {
        // Without write permission, the folder has the better error.
        if self.queued.is_none()
            && let Ok(Some(signal)) = Signal::open_to_queue(self.path)
        {
            if signal.try_queue()? {
                self.queued = Some(signal);
            } else if self.start.get_or_insert_with(Instant::now).elapsed() < self.courtesy {
                return Ok(None);
            }
        }
        Folder::try_lock(self.path)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        // A child that is being started has a copy of the file, and would keep the lock if it were only closed.
        self.queued.iter().for_each(Signal::leave);
    }
}

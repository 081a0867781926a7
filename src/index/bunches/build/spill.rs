//! A file for the entries that the memory has no room for.
//!
//! It has no name, so the system removes it when the process ends, however that happens.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::{At, Result};
use crate::index::plan::Workspace;
use crate::system::parallel::lock;

/// Some bytes of the file.
#[derive(Clone, Copy)]
pub(super) struct Spilled {
    start: u64,
    len: u64,
}

pub(crate) struct Spill {
    workspace: Workspace,
    /// The bytes that are in memory.
    held: AtomicU64,
    /// Once the memory is full, a run that holds this many bytes writes them to the file.
    share: u64,
    /// Searches cannot fail midway, so the first error waits here.
    file: Mutex<io::Result<Option<File>>>,
}

impl Spill {
    /// For this many runs, on all threads together.
    pub(super) fn new(workspace: Workspace, runs: usize) -> Self {
        let share = workspace.memory / 2 / runs.max(1) as u64;
        Self { workspace, held: 0.into(), share, file: Ok(None).into() }
    }

    /// Counts `added` bytes, and says whether a run that now holds `size` should write them out.
    pub(super) fn hold(&self, added: usize, size: usize) -> bool {
        self.held.fetch_add(added as u64, Relaxed) >= self.workspace.memory
            && size as u64 >= self.share
    }

    /// Appends `bytes` to the file, and takes `freed` off the count of bytes in memory.
    pub(super) fn write(&self, bytes: &[u8], freed: usize) -> Spilled {
        self.held.fetch_sub(freed as u64, Relaxed);
        let mut state = lock(&self.file);
        let Ok(file) = &mut *state else { return Spilled { start: 0, len: 0 } };
        let mut append = || {
            let file = match file {
                Some(file) => file,
                None => file.insert(tempfile::tempfile_in(&self.workspace.folder)?),
            };
            let start = file.seek(SeekFrom::End(0))?;
            file.write_all(bytes).map(|()| start)
        };
        let start = append().map_err(|error| *state = Err(error)).unwrap_or(0);
        Spilled { start, len: bytes.len() as u64 }
    }

    /// Fails if an earlier write has failed.
    pub(super) fn check(&self) -> Result<()> {
        self.with_file(|_| Ok(()))
    }

    pub(super) fn read(&self, Spilled { start, len }: Spilled, out: &mut Vec<u8>) -> Result<()> {
        let end = out.len();
        out.resize(end + len as usize, 0);
        self.with_file(|file| {
            file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut out[end..]))
        })
    }

    fn with_file(&self, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        match &mut *lock(&self.file) {
            Ok(file) => file.as_mut().map_or(Ok(()), work),
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        }
        .at(&self.workspace.folder)
    }
}

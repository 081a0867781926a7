//! The small file through which the processes that share a store hear of each other.
//!
//! Its lock is a queue: a process holds it while it waits for the store, which tells the one that has the store to let
//! go, and keeps that one from taking it straight back. Its words are mapped, so a query learns of a commit with one
//! load. Nothing in it has to outlast the processes, and only a store that has been shared has one.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use memmap2::{MmapOptions, MmapRaw};

use crate::error::{At, Result};
use crate::store::disk::files;

const FILE: &str = "turns";

#[repr(C)]
pub(in crate::store) struct Words {
    /// It rises before each commit, so a kill between the two only costs the others a look.
    pub(in crate::store) commits: AtomicU64,
    /// Likewise before a commit that gives the vertices other ids.
    pub(in crate::store) renumberings: AtomicU64,
    /// A random number, which tells this store from a later one at the same path.
    identity: AtomicU64,
}

pub(in crate::store) struct Signal {
    file: File,
    map: MmapRaw,
    path: PathBuf,
}

impl Signal {
    /// `None` if the store in `folder` has never been shared.
    pub(in crate::store) fn open(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FILE);
        let file = match File::options().read(true).write(true).open(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            opened => opened.at(&path)?,
        };
        if file.metadata().at(&path)?.len() < size_of::<Words>() as u64 {
            return Ok(None);
        }
        let map = MmapOptions::new().len(size_of::<Words>()).map_raw(&file).at(&path)?;
        Ok(Some(Self { file, map, path }))
    }

    /// Opens it, or makes it. The caller has the folder.
    pub(in crate::store) fn create(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if Self::open(folder)?.is_none() {
            // Written, since a hole could find no room on a full disk when it is first stored to.
            let words = [0, 0, RandomState::new().hash_one(std::process::id())];
            std::fs::write(&path, words.map(u64::to_ne_bytes).as_flattened()).at(&path)?;
        }
        Self::open(folder)?.ok_or(ErrorKind::NotFound.into()).at(&path)
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(in crate::store) fn words(&self) -> &Words {
        // SAFETY: the map starts on a page, is as long as the words, and lives as long as `self`. Any bits are valid
        // words, and once the file has its length, every process touches them only atomically.
        unsafe { &*self.map.as_ptr().cast() }
    }

    /// Whether it is still the signal of the store in `folder`.
    pub(in crate::store) fn is_of(&self, folder: &Path) -> Result<bool> {
        let identity = |signal: &Self| signal.words().identity.load(SeqCst);
        Ok(Self::open(folder)?.is_some_and(|current| identity(&current) == identity(self)))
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

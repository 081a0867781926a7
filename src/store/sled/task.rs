//! Long work that goes on while other processes have the store's files.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{At, Result};
use crate::store::disk::files;
use crate::system::fork;

/// Each has a lock file while it runs. The lock ends with its process, so a dead one keeps nobody waiting.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// An update, a rebuild or a compaction that a caller waits for. Other writers wait too.
    Writing,
    /// Work on the labels of a store that defers them. Edits go on, and leave the labels alone.
    Labelling,
}

/// While this lives, its task is known to run.
pub(crate) struct TaskLock {
    file: File,
    path: PathBuf,
}

impl Task {
    pub(super) const ALL: [Self; 2] = [Self::Writing, Self::Labelling];

    fn path(self, folder: &Path) -> PathBuf {
        folder.join(match self {
            Self::Writing => "writing",
            Self::Labelling => "labelling",
        })
    }

    pub(in crate::store) fn is_running(self, folder: &Path) -> bool {
        let try_lock = |file: File| file.try_lock_shared().inspect(|()| _ = file.unlock());
        matches!(File::open(self.path(folder)).map(try_lock), Ok(Err(TryLockError::WouldBlock)))
    }

    /// Removes the file that a dead process has left.
    pub(super) fn clear(self, folder: &Path) {
        if self.path(folder).exists() && !self.is_running(folder) {
            drop(self.try_begin(folder));
        }
    }

    /// `None` if it runs already.
    pub(in crate::store) fn try_begin(self, folder: &Path) -> Result<Option<TaskLock>> {
        // Whoever asks if it is running takes the lock for an instant.
        const INSTANT: Duration = Duration::from_millis(50);
        let path = self.path(folder);
        files::retry(INSTANT, || {
            let file = match fork::keep_from_children(&path, || File::create(&path)) {
                Err(error) if files::is_held(&error) => return Ok(None),
                opened => opened.at(&path)?,
            };
            // The last holder may have removed the file since it was opened here.
            let is_ours = files::try_lock(&file, &path)? && files::is_at(&file, &path);
            Ok(is_ours.then(|| TaskLock { file, path: path.clone() }))
        })
    }
}

impl Drop for TaskLock {
    fn drop(&mut self) {
        if files::is_at(&self.file, &self.path) {
            let _ = fs::remove_file(&self.path);
        }
        // A child that is being started has a copy of the file, and would keep the lock if it were only closed.
        let _ = self.file.unlock();
    }
}

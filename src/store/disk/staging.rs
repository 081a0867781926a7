//! Makes a file or a folder appear whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::failpoint;
use super::files::{sync_folder, try_lock};
use crate::error::{At, Error, Result};

/// A hidden folder beside a target, in which the target is made before it appears in one rename.
///
/// Its name is fixed, so the next writer of the same target clears up after one that was killed.
pub(in crate::store) struct Staging {
    folder: PathBuf,
    target: PathBuf,
    _lock: File,
}

impl Staging {
    pub(in crate::store) fn beside(target: &Path) -> Result<Self> {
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
    pub(in crate::store) fn clear_beside(target: &Path) {
        if Self::folder_for(target).exists() {
            drop(Self::beside(target));
        }
    }

    fn folder_for(target: &Path) -> PathBuf {
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        target.with_file_name(format!(".{name}.distoracle-tmp"))
    }

    /// The target, as an absolute path.
    pub(in crate::store) fn target(&self) -> &Path {
        &self.target
    }

    /// Where to make the file or folder.
    pub(in crate::store) fn draft(&self) -> PathBuf {
        self.folder.join("draft")
    }

    pub(in crate::store) fn publish(self) -> Result<()> {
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

//! Makes a file or a folder appear whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::failpoint;
use super::files::{is_held, list, rename, retry_while_held, sync_folder, try_lock};
use crate::error::{At, Error, Result, message};
use crate::monitor::{Monitor, NoticeKind};

const LOCK: &str = "lock";

/// A hidden folder beside a target, in which the target is made before it appears in one rename.
///
/// Its name is fixed, so the next writer of the same target clears up after one that was killed.
pub(in crate::store) struct Staging {
    folder: PathBuf,
    target: PathBuf,
    lock: Option<File>,
    is_kept: bool,
}

impl Staging {
    pub(in crate::store) fn beside(target: &Path) -> Result<Self> {
        let target = target.canonicalize().or_else(|_| std::path::absolute(target)).at(target)?;
        let folder = Self::folder_for(&target);
        fs::create_dir_all(&folder).at(&target)?;
        let lock = File::create(folder.join(LOCK)).at(&folder)?;
        if !try_lock(&lock, &folder)? {
            let busy = io::Error::new(io::ErrorKind::ResourceBusy, "another build is writing it");
            return Err(Error::Io { path: target, source: busy });
        }
        let staging = Self { folder, target, lock: Some(lock), is_kept: false };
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

    pub(in crate::store) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Where to make the file or folder.
    pub(in crate::store) fn draft(&self) -> PathBuf {
        self.folder.join("draft")
    }

    /// Moves the draft into place. If it cannot, the draft is kept, and the error says where.
    pub(in crate::store) fn publish(mut self, monitor: &Monitor) -> Result<()> {
        failpoint::reach("before-publish", &self.target)?;
        // An empty folder may stand in the way; one with anything in it stays.
        let _ = fs::remove_dir(&self.target);
        if let Err(error) = self.move_into_place() {
            self.is_kept = true;
            let advice = format!(
                "{error}; the finished work is at {}: move it by hand",
                self.draft().display()
            );
            return Err(io::Error::new(error.kind(), advice)).at(&self.target);
        }
        let durable = failpoint::reach("after-publish", &self.target)
            .and_then(|()| self.target.parent().map_or(Ok(()), sync_folder));
        warn_unless_durable(durable, monitor);
        Ok(())
    }

    /// Windows lets nobody replace a file that is mapped, but lets it be moved aside. Its readers
    /// go on with it there, and the next writer removes it.
    fn move_into_place(&self) -> io::Result<()> {
        match retry_while_held(Duration::from_millis(100), || {
            fs::rename(self.draft(), &self.target)
        }) {
            Err(error) if is_held(&error) && self.target.is_file() => {
                let mut names =
                    (0u64..).map(|number| self.folder.join(format!("replaced-{number}")));
                let aside = names.find(|name| !name.exists()).ok_or(error)?;
                rename(&self.target, &aside)?;
                rename(&self.draft(), &self.target)
                    .inspect_err(|_| _ = rename(&aside, &self.target))
            }
            Err(error) if is_held(&error) => rename(&self.draft(), &self.target),
            outcome => outcome,
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if self.is_kept {
            return;
        }
        // All else goes while the lock keeps the next writer out.
        for path in list(&self.folder, |name| name != LOCK).unwrap_or_default() {
            let _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
        }
        let _ = fs::remove_file(self.folder.join(LOCK));
        // On Windows an open file keeps its name, and so its folder.
        self.lock = None;
        let _ = fs::remove_dir(&self.folder);
    }
}

/// Once a write has taken effect, a failure to make it durable must not report it as undone.
pub(in crate::store) fn warn_unless_durable(outcome: Result<()>, monitor: &Monitor) {
    monitor.warn(outcome.err().map(|error| {
        let news = "the change was made, but a last step failed, so a power cut could undo it: ";
        NoticeKind::NotDurable.saying(message![news, error.message()])
    }));
}

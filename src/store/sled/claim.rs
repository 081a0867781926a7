//! Waits in line for a store's folder.

use std::path::Path;

use super::folder::Folder;
use super::signal::Signal;
use crate::error::Result;

/// A process's place in the queue, which it gives up when this is dropped, or when it dies.
pub(in crate::store) struct Claim<'a> {
    path: &'a Path,
    queued: Option<Signal>,
}

impl<'a> Claim<'a> {
    pub(in crate::store) fn new(path: &'a Path) -> Self {
        Self { path, queued: None }
    }

    /// Takes the folder, unless someone else has it or is next.
    pub(in crate::store) fn try_take(&mut self) -> Result<Option<Folder>> {
        // Without write permission, the folder has the better error.
        if self.queued.is_none()
            && let Ok(Some(signal)) = Signal::open(self.path)
        {
            if !signal.try_queue()? {
                return Ok(None);
            }
            self.queued = Some(signal);
        }
        Folder::try_lock(self.path)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        // A child that was forked meanwhile would keep the lock of a file that is only closed.
        self.queued.iter().for_each(Signal::leave);
    }
}

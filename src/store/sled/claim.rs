//! Waits in line for a store's folder.

use std::path::Path;
use std::time::{Duration, Instant};

use super::folder::Folder;
use super::signal::Signal;
use crate::error::Result;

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

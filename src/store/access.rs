//! How a store is opened, and how long to wait for it.

use std::path::Path;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::monitor::{Event, Monitor};
use crate::store::disk::files;

#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub(crate) timeout: Duration,
    pub(crate) cache_bytes: Option<u64>,
    pub(crate) is_shared: bool,
    pub(crate) monitor: Monitor,
}

impl Default for Access {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(10),
            cache_bytes: None,
            is_shared: false,
            monitor: Monitor::default(),
        }
    }
}

impl Access {
    pub(super) fn wait(&self) -> Wait<'_> {
        Wait { timeout: self.timeout, monitor: &self.monitor }
    }
}

/// How long one call waits for another process, and the monitor that can cancel the wait.
#[derive(Clone, Copy)]
pub(super) struct Wait<'a> {
    pub(super) timeout: Duration,
    pub(super) monitor: &'a Monitor,
}

impl Wait<'_> {
    /// Repeats `attempt` while someone else has the store at `path`, and says so once it drags on.
    pub(super) fn repeat<T>(
        self,
        path: &Path,
        mut attempt: impl FnMut() -> Result<Option<T>>,
    ) -> Result<T> {
        const NOTICEABLE: Duration = Duration::from_millis(200);
        let mut attempt = || self.monitor.check().and_then(|()| attempt());
        if let Some(prize) = files::retry(self.timeout.min(NOTICEABLE), &mut attempt)? {
            return Ok(prize);
        }
        self.monitor.emit(Event::Waiting);
        files::retry(self.timeout.saturating_sub(NOTICEABLE), attempt)?
            .ok_or_else(|| Error::locked(path))
    }
}

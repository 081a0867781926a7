//! The lock that a writer holds, and a long read that needs the store to stand still.

use std::ops::Deref;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};
use crate::monitor::Monitor;
use crate::system::fork;
use crate::system::parallel::lock;

/// A lock that knows whose monitor its holder reports to, and whose waits can be cancelled.
pub(super) struct WriterLock<T> {
    /// Without one there is nothing to guard, and nobody waits.
    value: Option<T>,
    /// The holder's [`Monitor::identity`].
    holder: Mutex<Option<usize>>,
    released: Condvar,
}

pub(super) struct WriterGuard<'a, T>(&'a WriterLock<T>);

impl<T> WriterLock<T> {
    pub(super) fn new(value: Option<T>) -> Self {
        Self { value, holder: None.into(), released: Condvar::new() }
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> Option<&T> {
        self.value.as_ref()
    }

    /// Waits for the lock. That is an error inside the holder's listener, which the holder waits for.
    pub(super) fn take(&self, monitor: &Monitor) -> Result<WriterGuard<'_, T>> {
        const POLL: Duration = Duration::from_millis(50);
        if self.value.is_none() {
            return Ok(WriterGuard(self));
        }
        if fork::is_child() {
            return Err(Error::forked());
        }
        let mut holder = lock(&self.holder);
        while let Some(identity) = *holder {
            if Monitor::is_calling_listener(identity) {
                let message = "a listener cannot update, verify or copy the store whose work it \
                               listens to; make that call after the work, or from another thread";
                return Err(Error::refused(ErrorKind::Reentrant, message));
            }
            monitor.check()?;
            holder =
                self.released.wait_timeout(holder, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        *holder = Some(monitor.identity());
        Ok(WriterGuard(self))
    }
}

impl<T> Deref for WriterGuard<'_, T> {
    type Target = Option<T>;

    fn deref(&self) -> &Option<T> {
        &self.0.value
    }
}

impl<T> Drop for WriterGuard<'_, T> {
    fn drop(&mut self) {
        if self.0.value.is_some() {
            *lock(&self.0.holder) = None;
            self.0.released.notify_all();
        }
    }
}

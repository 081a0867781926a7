//! The lock that a writer holds, and a long read that needs the store to stand still.

use std::ops::Deref;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};

use crate::error::{Error, ErrorKind, Result};
use crate::monitor::Monitor;
use crate::system::parallel::lock;

/// A mutex that knows whose monitor its holder reports to.
pub(super) struct WriterLock<T> {
    value: Mutex<T>,
    /// The holder's [`Monitor::identity`], or 0.
    holder: AtomicUsize,
}

pub(super) struct WriterGuard<'a, T> {
    value: MutexGuard<'a, T>,
    holder: &'a AtomicUsize,
}

impl<T> WriterLock<T> {
    pub(super) fn new(value: T) -> Self {
        Self { value: value.into(), holder: 0.into() }
    }

    /// Waits for the lock. That is an error inside the holder's listener, which the holder waits for.
    pub(super) fn take(&self, monitor: &Monitor) -> Result<WriterGuard<'_, T>> {
        if Monitor::is_calling_listener(self.holder.load(Relaxed)) {
            let message = "a listener cannot update, verify or copy the store whose work it listens \
                           to; make that call after the work, or from another thread";
            return Err(Error::refused(ErrorKind::Reentrant, message));
        }
        let value = lock(&self.value);
        self.holder.store(monitor.identity(), Relaxed);
        Ok(WriterGuard { value, holder: &self.holder })
    }
}

impl<T> Deref for WriterGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Drop for WriterGuard<'_, T> {
    fn drop(&mut self) {
        self.holder.store(0, Relaxed);
    }
}

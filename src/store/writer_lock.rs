//! The lock that a writer holds.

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
    holders: Mutex<Holding>,
    released: Condvar,
}

/// Each is a [`Monitor::identity`].
#[derive(Default)]
struct Holding {
    writer: Option<usize>,
    readers: Vec<usize>,
}

/// While this lives, the listener of one monitor cannot take the lock.
pub(super) struct Refusal<'a, T>(&'a WriterLock<T>, usize);

pub(super) struct WriterGuard<'a, T>(&'a WriterLock<T>);

impl<T> WriterLock<T> {
    pub(super) fn new(value: Option<T>) -> Self {
        Self { value, holders: Mutex::default(), released: Condvar::new() }
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> Option<&T> {
        self.value.as_ref()
    }

    /// Waits for the lock. That is an error inside the listener of a holder, who waits for that listener.
    pub(super) fn take(&self, monitor: &Monitor) -> Result<WriterGuard<'_, T>> {
        const POLL: Duration = Duration::from_millis(50);
        if self.value.is_none() {
            return Ok(WriterGuard(self));
        }
        if fork::is_child() {
            return Err(Error::forked());
        }
        let mut holders = lock(&self.holders);
        loop {
            if holders
                .writer
                .iter()
                .chain(&holders.readers)
                .any(|&it| Monitor::is_calling_listener(it))
            {
                let message = "a listener cannot update, verify or copy the store whose work it \
                               listens to; make that call after the work, or from another thread";
                return Err(Error::refused(ErrorKind::Reentrant, message));
            } else if holders.writer.is_none() {
                holders.writer = Some(monitor.identity());
                return Ok(WriterGuard(self));
            }
            monitor.check()?;
            holders =
                self.released.wait_timeout(holders, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    pub(super) fn refuse_to_listener_of(&self, monitor: &Monitor) -> Refusal<'_, T> {
        lock(&self.holders).readers.push(monitor.identity());
        Refusal(self, monitor.identity())
    }
}

impl<T> Drop for Refusal<'_, T> {
    fn drop(&mut self) {
        let readers = &mut lock(&self.0.holders).readers;
        readers.iter().position(|&reader| reader == self.1).map(|at| readers.swap_remove(at));
    }
}

impl<T> Drop for WriterGuard<'_, T> {
    fn drop(&mut self) {
        if self.0.value.is_some() {
            lock(&self.0.holders).writer = None;
            self.0.released.notify_all();
        }
    }
}

//! A lock for many readers, whose writer never keeps them waiting for long.
//!
//! With a plain lock, one long read would hold up the writer, and the waiting writer all other reads.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use crossbeam_utils::sync::{ShardedLock, ShardedLockReadGuard, ShardedLockWriteGuard};

use crate::system::parallel::lock;

/// New readers are held back for this long at a time, or for a sixteenth of what the writer has waited.
const SHORT_WAIT: Duration = Duration::from_millis(1);

pub(super) struct SwitchLock<T> {
    value: ShardedLock<T>,
    /// The writer holds this while it holds readers back.
    turnstile: Mutex<()>,
    is_wanted: AtomicBool,
}

impl<T> SwitchLock<T> {
    pub(super) fn new(value: T) -> Self {
        Self { value: value.into(), turnstile: Mutex::default(), is_wanted: false.into() }
    }

    #[inline(always)]
    pub(super) fn read(&self) -> ShardedLockReadGuard<'_, T> {
        if self.is_wanted.load(Relaxed) {
            drop(lock(&self.turnstile));
        }
        self.value.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn try_read(&self) -> Option<ShardedLockReadGuard<'_, T>> {
        self.value.try_read().ok()
    }

    pub(super) fn try_write(&self) -> Option<ShardedLockWriteGuard<'_, T>> {
        match self.value.try_write() {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(error)) => Some(error.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    /// Holds new readers back for a moment. If the others do not finish in it, all go on, and it tries again.
    pub(super) fn write(&self) -> ShardedLockWriteGuard<'_, T> {
        let first_try = Instant::now();
        loop {
            let (closed, start) = (lock(&self.turnstile), Instant::now());
            let moment = SHORT_WAIT.max((start - first_try) / 16);
            self.is_wanted.store(true, Relaxed);
            let mut guard = self.try_write();
            while guard.is_none() && start.elapsed() < moment {
                std::thread::sleep(SHORT_WAIT / 50);
                guard = self.try_write();
            }
            self.is_wanted.store(false, Relaxed);
            drop(closed);
            match guard {
                Some(guard) => return guard,
                None => std::thread::sleep(SHORT_WAIT),
            }
        }
    }
}

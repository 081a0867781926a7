//! Thread pools and per-thread scratch space.

use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use crate::error::{Error, Result, Unsupported};

/// Runs `work` on a pool of its own, with `threads` threads or as many as the caller's pool has.
///
/// The caller really blocks. A rayon worker that waited the usual way would take up other jobs,
/// and one of them could want a lock that the caller holds.
pub(crate) fn isolated<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let threads = threads.unwrap_or_else(rayon::current_num_threads);
    let refusal = |error: &dyn Display| {
        let subject = format!(
            "cannot start {threads} threads: the limit of memory or of processes (ulimit) is too low ({error})"
        );
        Error::unsupported(subject, Unsupported::Threads)
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| refusal(&error))?;
    std::thread::scope(|scope| {
        let waiter = std::thread::Builder::new().spawn_scoped(scope, || pool.install(work));
        waiter
            .map_err(|error| refusal(&error))?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs `work` on each item in parallel, in at most one state a
/// thread, where rayon's own `init` adapters make one for every split.
///
/// With `in_order` the threads take the items in turn. Otherwise each takes a range of them.
pub(crate) fn for_each_with<T: Send, S: Send>(
    items: Vec<T>,
    in_order: bool,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, T) -> Result<()> + Sync,
) -> Result<()> {
    let states = Pool::default();
    let work = |item| states.with(&new_state, |state| work(state, item));
    if in_order {
        items.into_iter().par_bridge().try_for_each(work)
    } else {
        // Short pieces, or one thread is left with all the last items.
        items.into_par_iter().with_max_len(16).try_for_each(work)
    }
}

/// Scratch values that threads borrow and give back.
pub(crate) struct Pool<T>(Mutex<Vec<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub(crate) fn with<R>(&self, new: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let spare = lock(&self.0).pop();
        let mut value = spare.unwrap_or_else(new);
        let result = work(&mut value);
        lock(&self.0).push(value);
        result
    }

    pub(crate) fn into_values(self) -> impl Iterator<Item = T> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter()
    }
}

/// Locks a mutex whose contents stay valid even if a holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

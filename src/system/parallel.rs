//! Thread pools and per-thread scratch space.

use std::error::Error as _;
use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, Unsupported};

/// Runs `work`, which uses rayon, on the current pool. Where that is the global pool and it has no threads, a spare
/// pool stands in. rayon alone would panic for good once a thread was refused, and would hang in a forked child.
pub(crate) fn on_current_pool<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if has_current_pool() { work() } else { spare_pool()?.install(work) }
}

fn has_current_pool() -> bool {
    /// The process that has the global pool's threads, unless they were refused.
    static OWNER: OnceLock<Option<u32>> = OnceLock::new();
    let start = || {
        // An error without a source says that the pool has been started before.
        let refusal = ThreadPoolBuilder::new().build_global().err();
        refusal.is_none_or(|error| error.source().is_none()).then(std::process::id)
    };
    rayon::current_thread_index().is_some() || *OWNER.get_or_init(start) == Some(std::process::id())
}

fn spare_pool() -> Result<Arc<ThreadPool>> {
    static SPARE: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let (mut spare, process) = (lock(&SPARE), std::process::id());
    if let Some((_, pool)) = spare.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let pool = Arc::new(ThreadPoolBuilder::new().build().map_err(refusal)?);
    // Dropping a parent's pool would wait for locks that its threads may have held.
    std::mem::forget(spare.replace((process, pool.clone())));
    Ok(pool)
}

/// Runs `work` on a pool of its own, with `threads` threads or as many as the caller's pool has.
///
/// The caller really blocks. A rayon worker that waited the usual way would take up other jobs,
/// and one of them could want a lock that the caller holds.
pub(crate) fn isolated<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let threads = threads.or_else(|| has_current_pool().then(rayon::current_num_threads));
    let pool =
        ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build().map_err(refusal)?;
    std::thread::scope(|scope| {
        let waiter = std::thread::Builder::new().spawn_scoped(scope, || pool.install(work));
        waiter.map_err(refusal)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Fails unless the system would start `count` more threads now.
pub(crate) fn require_threads(count: usize) -> Result<()> {
    let gate = Mutex::new(());
    std::thread::scope(|scope| {
        let closed = lock(&gate);
        let start = |_| std::thread::Builder::new().spawn_scoped(scope, || drop(lock(&gate)));
        let threads = (0..count).map(start).collect::<Result<Vec<_>, _>>().map_err(refusal)?;
        drop(closed);
        // The end of the scope alone would not wait until the system has their stacks back.
        threads.into_iter().for_each(|thread| _ = thread.join());
        Ok(())
    })
}

pub(crate) fn refusal(error: impl Display) -> Error {
    let subject = format!(
        "cannot start threads: the limit of memory or of processes (ulimit) is too low ({error})"
    );
    Error::unsupported(subject, Unsupported::Threads)
}

/// Runs `work` on each item in parallel, in at most one state a thread, where rayon's own `init` adapters make one for
/// every split.
///
/// With `in_order` the threads take the items in order. Otherwise each takes a range of them.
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

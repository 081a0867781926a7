//! One caller's access to an open store. All reads go through it.

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Handle;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::store::access::Wait;
use crate::store::format::{Key, Keyspace, Meta};
use crate::store::lease::{Lease, Need};
use crate::store::read::Store;
use crate::store::sled::{is_parked, outdated};
use crate::system::fork;

#[derive(Clone)]
pub(crate) struct Connection {
    pub(in crate::store) handle: Arc<Handle>,
    /// How long a call waits for another process.
    pub(crate) timeout: Duration,
    /// The generation that it stays at. Without one it reads the newest.
    pinned: Option<Arc<Pinned>>,
    /// Keeps other processes out, unless the store was opened as shared.
    _lease: Option<Arc<Lease>>,
}

struct Pinned {
    store: Arc<Store>,
    /// Set once it has lacked a record that is no longer on disk, as after another process's commit.
    is_outdated: AtomicBool,
}

impl Connection {
    pub(super) fn new(handle: Arc<Handle>, timeout: Duration, lease: Option<Lease>) -> Self {
        Self { handle, timeout, pinned: None, _lease: lease.map(Arc::new) }
    }

    pub(in crate::store) fn wait<'a>(&self, monitor: &'a Monitor) -> Wait<'a> {
        Wait { timeout: self.timeout, monitor }
    }

    pub(in crate::store) fn lease(&self, need: Need, monitor: &Monitor) -> Result<Option<Lease>> {
        self.handle.lease(need, self.wait(monitor))
    }

    /// A forked child cannot read its parent's snapshot, whose locks may be held for ever.
    #[inline(always)]
    fn pinned(&self) -> Option<&Pinned> {
        self.pinned.as_deref().filter(|it| !fork::is_child() || it.store.is_packed())
    }

    pub(crate) fn is_pinned(&self) -> bool {
        self.pinned.is_some()
    }

    /// Runs work on its snapshot, or on the newest generation that any process has committed. There it holds up
    /// commits, so it should be short. If it needs a record from disk while this process has no lease, it takes one and
    /// runs again.
    #[inline(always)]
    pub(crate) fn read<T>(
        &self,
        monitor: &Monitor,
        mut work: impl FnMut(&Arc<Store>) -> Result<T>,
    ) -> Result<T> {
        let pinned = self.pinned();
        let (mut needs_lease, mut lease) = (self.handle.is_behind()? && pinned.is_none(), None);
        loop {
            if needs_lease {
                lease = self.lease(Need::Read, monitor)?;
            }
            let newest;
            let store = match pinned {
                Some(pinned) => &pinned.store,
                None => {
                    newest = self.handle.read();
                    &*newest
                }
            };
            match work(store) {
                Err(error) if lease.is_none() && is_parked(&error) => needs_lease = true,
                Err(error) => return Err(self.noting(error)),
                outcome => return outcome,
            }
        }
    }

    /// The newest generation, if [`read`](Self::read) would give it without a look at the disk.
    #[inline(always)]
    pub(crate) fn newest_at_hand(&self) -> Option<impl Deref<Target = Arc<Store>>> {
        if self.pinned.is_some() || fork::is_child() {
            return None;
        }
        match self.handle.writer.peek() {
            Some(leases) if !leases.is_up_to_date() => None,
            _ => Some(self.handle.store.read()),
        }
    }

    /// Notes whether `error` comes from a snapshot whose database is gone.
    #[cold]
    fn noting(&self, error: Error) -> Error {
        if let Some(pinned) = self.pinned()
            && (is_parked(&error) || pinned.store.is_closed())
        {
            pinned.is_outdated.store(true, Relaxed);
        }
        error
    }

    /// Runs `work` with a connection that stays at the newest generation, and with what `prepare` makes of that.
    ///
    /// Other processes are not held up. But if one of them commits while the work still needs the disk, the work runs
    /// again, and this time they wait.
    pub(crate) fn with_snapshot<P, T, E: From<Error>>(
        &self,
        monitor: &Monitor,
        prepare: impl Fn(&Store) -> Result<P>,
        mut work: impl FnMut(Self, P) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut lease = None;
        loop {
            let (store, prepared) = self.read(monitor, |it| Ok((it.clone(), prepare(it)?)))?;
            let pinned = Arc::new(Pinned { store, is_outdated: false.into() });
            let outcome = work(Self { pinned: Some(pinned.clone()), ..self.clone() }, prepared);
            if lease.is_some() || !pinned.is_outdated.load(Relaxed) {
                return outcome;
            }
            lease = self.lease(Need::Read, monitor)?;
        }
    }

    /// A generation for long work that leaves the files to other processes. It has the graph of `store`, and takes each
    /// record from whichever generation is the newest. A read fails unless that one `has_same` record.
    pub(in crate::store) fn detach(
        &self,
        store: &Store,
        meta: Meta,
        monitor: &Monitor,
        has_same: impl Fn(&Store, Key) -> bool + Send + Sync + 'static,
    ) -> Store {
        let (connection, monitor) = (self.patient(), monitor.silent());
        let read = move |key: Key| {
            connection.read(&monitor, |newest| {
                if !has_same(newest, key) {
                    return Err(outdated());
                }
                // Tree nodes are cached in another form.
                match newest.cached(key).filter(|_| key.keyspace != Keyspace::TreeNodes) {
                    Some(record) => Ok(Some(record.to_vec())),
                    None => Ok(newest.try_read(key)?.map(Cow::into_owned)),
                }
            })
        };
        store.reading_from(Arc::new(read), meta, self.handle.cache_bytes)
    }

    /// A clone that waits longer for another process, for work that would be lost otherwise.
    pub(in crate::store) fn patient(&self) -> Self {
        Self { timeout: self.timeout.max(Duration::from_secs(60)), ..self.clone() }
    }

    /// While the result lives, an update from within the listener of `monitor` is refused.
    pub(crate) fn refuse_updates_by_listener(&self, monitor: &Monitor) -> impl Sized + '_ {
        self.handle.writer.refuse_to_listener_of(monitor)
    }

    /// Runs long reading work while no update can start, in this process or another.
    pub(crate) fn read_exclusively<T>(
        &self,
        monitor: &Monitor,
        work: impl FnOnce(&Arc<Store>) -> Result<T>,
    ) -> Result<T> {
        let _no_writer = self.handle.writer.take(monitor)?;
        let _lease = self.lease(Need::Work, monitor)?;
        // This fails if the folder has been replaced.
        self.handle.is_behind()?;
        work(&self.last_seen()).map_err(|error| self.noting(error))
    }

    /// Its snapshot, or the newest generation that this process knows of. Other processes may have gone further.
    pub(crate) fn last_seen(&self) -> Arc<Store> {
        match self.pinned() {
            Some(pinned) => pinned.store.clone(),
            None => self.handle.read().clone(),
        }
    }
}

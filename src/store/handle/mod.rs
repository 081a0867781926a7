//! Shares an open store between threads.
//!
//! A short query holds a read lock, and a commit takes the write lock just for the moment of the switch. Long work
//! takes a *snapshot*: it keeps the [`Store`] of its generation alive, and holds no lock. A commit then changes a copy,
//! and leaves the snapshot the records that it overwrites. So readers and the writer never wait for each other's work.

mod connection;
mod open;

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

pub(crate) use connection::Connection;
use crossbeam_utils::sync::ShardedLockReadGuard;
use open::recover;
pub(super) use open::{BUILDING, OPEN};

use super::lease::{Lease, LeaseManager, Need};
use crate::error::Result;
use crate::store::access::Wait;
use crate::store::format::{Meta, RecordMap, RenameLog};
use crate::store::read::{Backend, Store};
use crate::store::sled::{Change, Database};
use crate::store::switch_lock::SwitchLock;
use crate::store::writer_lock::WriterLock;
use crate::system::fork;
use crate::system::parallel::lock;

/// How long a commit waits for snapshots to end, since changing the store in place is quicker than changing a copy.
const SHORT_SNAPSHOT: Duration = Duration::from_millis(1);

pub(crate) struct Handle {
    /// The newest generation. Declared first, so that sled is closed before the folder's lock is given up.
    store: SwitchLock<Arc<Store>>,
    /// The earlier generations that snapshots still read.
    earlier: Mutex<Vec<Weak<Store>>>,
    /// Held by whoever writes, or needs the store to stand still. A packed file has no leases, and needs no lock.
    pub(super) writer: WriterLock<Arc<LeaseManager>>,
    pub(super) cache_bytes: u64,
    /// What a forked child reads in the place of a store that it has inherited.
    inherited: OnceLock<SwitchLock<Arc<Store>>>,
    meta_at_open: Meta,
}

impl Handle {
    fn new(store: Store, leases: Option<Arc<LeaseManager>>, cache_bytes: u64) -> Arc<Self> {
        Arc::new(Self {
            meta_at_open: store.meta,
            store: SwitchLock::new(store.into()),
            earlier: Mutex::default(),
            writer: WriterLock::new(leases),
            cache_bytes,
            inherited: OnceLock::new(),
        })
    }

    #[inline(always)]
    fn is_behind(&self) -> Result<bool> {
        if let Some(leases) = self.writer.peek() { leases.is_behind() } else { Ok(false) }
    }

    /// Takes a lease, and catches up with what other processes have committed. Hold no read lock meanwhile.
    #[cold]
    pub(super) fn lease(&self, need: Need, wait: Wait) -> Result<Option<Lease>> {
        let Some(leases) = self.writer.peek() else { return Ok(None) };
        let lease = leases.take(need, wait)?;
        if lease.missed_change().is_some() {
            let mut store = self.store.write();
            if let Some(change) = lease.missed_change() {
                self.reopen(&mut store, &lease, change)?;
            }
        }
        Ok(Some(lease))
    }

    /// Goes on with whichever generation the disk holds, and with empty caches.
    fn reopen(&self, store: &mut Arc<Store>, lease: &Lease, change: Change) -> Result<()> {
        let mut newer = recover(lease, self.cache_bytes)?;
        newer.numbering = store.numbering + u64::from(change == Change::Renumbered);
        let RenameLog { since, commits } = lease.rename_log()?;
        let missed = store.meta.generation + 1..=newer.meta.generation;
        let unknown = (since > store.meta.generation && !missed.is_empty()).then_some(None);
        let known = commits.into_iter().filter(|(it, _)| missed.contains(it)).map(|it| Some(it.1));
        newer.renames = unknown
            .into_iter()
            .chain(known)
            .fold(store.renames.clone(), |all, more| all.then(more));
        newer.database().inspect(|database| lease.adopt(database));
        *store = newer.into();
        Ok(())
    }

    /// The newest generation that this process has. Do not hand work to a thread pool while holding the lock.
    #[inline(always)]
    pub(super) fn read(&self) -> ShardedLockReadGuard<'_, Arc<Store>> {
        if fork::is_child()
            && let Some(leases) = self.writer.peek()
        {
            return self.read_inherited(leases.path());
        }
        let store = self.store.read();
        if store.has_stale_cache() && Arc::strong_count(&store) == 1 {
            drop(store);
            return self.read_after_emptying_cache();
        }
        store
    }

    /// A store whose every read fails. The real one may be locked for ever, by a thread that the
    /// child does not have.
    #[cold]
    fn read_inherited(&self, path: &Path) -> ShardedLockReadGuard<'_, Arc<Store>> {
        let stand_in = self.inherited.get_or_init(|| {
            let meta = self.store.try_read().map_or(self.meta_at_open, |store| store.meta);
            let backend = Backend::Sled(Database::closed(path).into());
            SwitchLock::new(Store::new(path, meta, backend, 0).into())
        });
        stand_in.read()
    }

    #[cold]
    fn read_after_emptying_cache(&self) -> ShardedLockReadGuard<'_, Arc<Store>> {
        let store = self.store.try_write();
        drop(store.and_then(|mut store| Arc::get_mut(&mut store).map(Store::take_stale_caches)));
        self.store.read()
    }

    /// Gives each generation that is still read from the current database the `records` that a commit is about to
    /// overwrite there.
    pub(super) fn preserve(&self, records: RecordMap) {
        let (current, mut earlier) = (self.read().clone(), lock(&self.earlier));
        let database = |store: &Store| store.database().map(Arc::as_ptr);
        earlier.retain(|store| {
            let store = store.upgrade().filter(|store| database(store) == database(&current));
            store.map(|store| store.preserve(records.clone())).is_some()
        });
        current.preserve(records);
    }

    /// Changes the newest generation, or a copy of it if others still use it or its graph. Only the writer calls this.
    /// What `change` returns is dropped once queries can go on.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut Store) -> T) {
        let (mut current, start) = (self.store.write(), Instant::now());
        while Arc::strong_count(&current) > 1 && start.elapsed() < SHORT_SNAPSHOT {
            std::thread::sleep(SHORT_SNAPSHOT / 50);
        }
        if let Some(store) = Arc::get_mut(&mut current).filter(|store| !store.lends_graph()) {
            let spent = change(store);
            return drop((current, spent));
        }
        let old = Arc::clone(&current);
        drop(current);
        let mut copy = old.copy().expect("a packed file has no writer");
        change(&mut copy);
        self.replace(copy);
        lock(&self.earlier).push(Arc::downgrade(&old));
    }

    /// Makes `store` the newest generation.
    pub(super) fn replace(&self, store: Store) {
        let old = std::mem::replace(&mut *self.store.write(), store.into());
        drop(old);
    }

    /// Closes sled, runs `between`, and opens the store again. No query sees it closed, unless that fails.
    pub(super) fn reload(
        &self,
        lease: &Lease,
        change: Change,
        between: impl FnOnce(&Database),
    ) -> Result<()> {
        let mut store = self.store.write();
        let database = store.database().inspect(|database| database.close());
        lease.require_unchanged()?;
        database.inspect(|database| between(database));
        self.reopen(&mut store, lease, change)
    }

    /// Opens sled again if a reload has failed, as it does while the disk stays full, or if a copy of the same
    /// generation has been laid over its files.
    pub(super) fn revive(&self, wait: Wait) -> Result<()> {
        if self.read().database().is_some_and(|it| it.is_closed() || it.is_overwritten()) {
            let _no_writer = self.writer.take(wait.monitor)?;
            if let Some(lease) = self.lease(Need::Work, wait)? {
                lease.require_unchanged()?;
                self.reload(&lease, Change::Committed, |_| ())?;
            }
        }
        Ok(())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.writer.peek().inspect(|leases| leases.close());
    }
}

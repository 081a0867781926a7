//! Shares an open store between threads.
//!
//! Two gets from sled are no snapshot, so a query holds a read lock, and a commit takes the write
//! lock just for the moment of the switch. No query waits for the work of an update in this process.

mod connection;
mod open;

use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};

pub(crate) use connection::Connection;
use crossbeam_utils::sync::{ShardedLockReadGuard, ShardedLockWriteGuard};
use open::recover;
pub(super) use open::{BUILDING, OPEN};

use crate::error::Result;
use crate::store::access::Wait;
use crate::store::format::Meta;
use crate::store::read::{Backend, Store};
use crate::store::sled::Database;
use crate::store::switch_lock::SwitchLock;
use crate::store::turns::{Need, News, Turn, Turns};
use crate::store::writer_lock::WriterLock;
use crate::system::fork;

pub(crate) struct Handle {
    /// Declared first, so that sled is closed before the folder's lock is given up.
    store: SwitchLock<Store>,
    /// Held by whoever writes, or needs the store to stand still. A packed file has no turns, and needs no lock.
    pub(super) writer: WriterLock<Arc<Turns>>,
    /// Counts the times that the generation may have changed.
    switches: AtomicU64,
    pub(super) cache_bytes: u64,
    /// What a forked child reads in the place of a store that it has inherited.
    inherited: OnceLock<SwitchLock<Store>>,
    meta_at_open: Meta,
}

impl Handle {
    fn new(store: Store, turns: Option<Arc<Turns>>, cache_bytes: u64) -> Arc<Self> {
        Arc::new(Self {
            meta_at_open: store.meta,
            store: SwitchLock::new(store),
            writer: WriterLock::new(turns),
            switches: 0.into(),
            cache_bytes,
            inherited: OnceLock::new(),
        })
    }

    /// Whether another process may have committed since this one last looked.
    #[inline(always)]
    fn may_be_behind(&self) -> bool {
        self.writer.peek().is_some_and(|turns| turns.may_be_behind())
    }

    /// Takes a turn, and catches up with what other processes have committed. Hold no read lock meanwhile.
    #[cold]
    pub(super) fn turn(&self, need: Need, wait: Wait) -> Result<Option<Turn>> {
        let Some(turns) = self.writer.peek() else { return Ok(None) };
        let turn = turns.take(need, wait)?;
        if turn.news().is_some() {
            let mut store = self.switch();
            if let Some(news) = turn.news() {
                self.catch_up(&mut store, &turn, news)?;
            }
        }
        Ok(Some(turn))
    }

    /// What is in memory stays there if the generation is the same, as it is after a compaction.
    fn catch_up(&self, store: &mut Store, turn: &Turn, news: News) -> Result<()> {
        let mut newer = recover(turn, self.cache_bytes)?;
        newer.numbering = store.numbering + u64::from(news == News::Renumbered);
        if newer.meta == store.meta {
            store.backend = newer.backend;
        } else {
            *store = newer;
        }
        store.database().inspect(|database| turn.adopt(database));
        turn.sweep();
        Ok(())
    }

    /// The generation that this process has. Do not hand work to a shared thread pool while holding it.
    #[inline(always)]
    pub(super) fn read(&self) -> ShardedLockReadGuard<'_, Store> {
        if fork::is_child()
            && let Some(turns) = self.writer.peek()
        {
            return self.read_inherited(turns.path());
        }
        let store = self.store.read();
        if store.cache.is_stale() | store.derived.0.is_stale() {
            drop(store);
            return self.read_after_emptying_cache();
        }
        store
    }

    /// A store whose every read fails. The real one may be locked for ever, by a thread that the
    /// child does not have.
    #[cold]
    fn read_inherited(&self, path: &Path) -> ShardedLockReadGuard<'_, Store> {
        let stand_in = self.inherited.get_or_init(|| {
            let meta = self.store.try_read().map_or(self.meta_at_open, |store| store.meta);
            SwitchLock::new(Store::new(path, meta, Backend::Sled(Database::closed(path).into()), 0))
        });
        stand_in.read()
    }

    #[cold]
    fn read_after_emptying_cache(&self) -> ShardedLockReadGuard<'_, Store> {
        drop(self.store.try_write().map(|mut store| store.take_stale_caches()));
        self.store.read()
    }

    /// For a change that no query can tell.
    pub(super) fn write(&self) -> ShardedLockWriteGuard<'_, Store> {
        self.store.write()
    }

    /// For the change to another generation.
    pub(super) fn switch(&self) -> ShardedLockWriteGuard<'_, Store> {
        let (_unpinned, store) = (self.writer.unpinned(), self.store.write());
        self.switches.fetch_add(1, SeqCst);
        store
    }

    /// Goes on with whichever generation the disk holds, after a failed write.
    pub(super) fn reload(&self, turn: &Turn) -> Result<()> {
        let mut store = self.switch();
        store.close();
        let numbering = store.numbering;
        *store = recover(turn, self.cache_bytes)?;
        store.numbering = numbering;
        store.database().inspect(|database| turn.adopt(database));
        turn.sweep();
        Ok(())
    }

    /// Tries again a reload that failed, as it does while the disk stays full.
    pub(super) fn revive(&self, wait: Wait) -> Result<()> {
        if self.read().is_closed() {
            let _no_writer = self.writer.take(wait.monitor)?;
            self.turn(Need::Work, wait)?.iter().try_for_each(|turn| self.reload(turn))?;
        }
        Ok(())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.writer.peek().inspect(|turns| turns.close());
    }
}

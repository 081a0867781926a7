//! Opens a store, and shares it between threads.
//!
//! Two gets from sled are no snapshot, so a query holds a read lock, and a commit takes the write
//! lock just for the moment of the switch. No query waits for the work of an update.

use std::borrow::Cow;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};

use crossbeam_utils::sync::{ShardedLockReadGuard, ShardedLockWriteGuard};

use crate::error::{At, Error, Result};
use crate::method::Encoding;
use crate::monitor::Monitor;
use crate::store::access::Access;
use crate::store::disk::Staging;
use crate::store::format::Meta;
use crate::store::holders::Holders;
use crate::store::pack::{Pack, PackFile, Packer};
use crate::store::read::{Backend, Store};
use crate::store::sled::{Database, Folder};
use crate::store::switch_lock::SwitchLock;
use crate::store::writer_lock::WriterLock;
use crate::system::{available_memory, fork, parallel};

pub(crate) struct Handle {
    /// Declared first, so that sled is closed before the folder's lock is given up.
    store: SwitchLock<Store>,
    /// Held by whoever writes, or needs the store to stand still. A packed file has no folder.
    pub(super) folder: WriterLock<Folder>,
    /// Counts the times that the generation may have changed.
    switches: AtomicU64,
    pub(super) cache_bytes: u64,
    /// What a forked child reads in the place of a store that it has inherited.
    inherited: OnceLock<SwitchLock<Store>>,
    meta_at_open: Meta,
}

/// The stores that this process has open, so that opening one twice shares it.
pub(super) static OPEN: Holders<Handle> = Holders::new();

/// Those that it is replacing with a build.
pub(super) static BUILDING: Holders<()> = Holders::new();

impl Handle {
    pub(crate) fn open(path: &Path, access: &Access) -> Result<Arc<Self>> {
        if !path.try_exists().at(path)? {
            return Err(Error::NotFound { path: path.to_owned() });
        }
        if path.is_file() {
            return Self::packed(path, Pack::open(path)?, access.cache_bytes);
        }
        if !Folder::is_store(path)? {
            return Err(Error::NotAStore { path: path.to_owned(), expected: "store" });
        }
        let path = path.canonicalize().at(path)?;
        access.wait_for(&path, || match Folder::try_lock(&path)? {
            Some(folder) => Self::on_folder(folder, None, access).map(Some),
            None => Self::already_open(&path, &access.monitor),
        })
    }

    pub(crate) fn from_bytes(bytes: Cow<'static, [u8]>) -> Result<Arc<Self>> {
        let path = Path::new("the embedded index");
        Self::packed(path, Pack::from_bytes(bytes, path)?, None)
    }

    fn packed(
        path: &Path,
        (pack, meta): (Pack, Meta),
        cache_bytes: Option<u64>,
    ) -> Result<Arc<Self>> {
        // Other labels are read in place, and asking for the free memory would double the time to open.
        let cache_bytes = match meta.profile.encoding {
            Encoding::Separators => cache_bytes.unwrap_or_else(usual_cache_bytes),
            Encoding::Bunch | Encoding::Hubs | Encoding::Unlabelled => 0,
        };
        let store = Store::new(path, meta, Backend::Packed(pack), cache_bytes).with_schema()?;
        Ok(Arc::new(Self {
            store: SwitchLock::new(store),
            folder: WriterLock::new(None),
            switches: 0.into(),
            cache_bytes,
            inherited: OnceLock::new(),
            meta_at_open: meta,
        }))
    }

    /// Takes the folder's current database, or opens it.
    pub(super) fn on_folder(
        folder: Folder,
        database: Option<Database>,
        access: &Access,
    ) -> Result<Arc<Self>> {
        let cache_bytes = access.cache_bytes.unwrap_or_else(usual_cache_bytes);
        let store = match database {
            Some(database) => Store::on_sled(&folder, database, cache_bytes)?,
            None => recover(&folder, cache_bytes)?,
        };
        folder.sweep();
        let path = folder.path().to_owned();
        Staging::clear_beside(&path);
        let handle = Arc::new(Self {
            meta_at_open: store.meta,
            inherited: OnceLock::new(),
            store: SwitchLock::new(store),
            folder: WriterLock::new(Some(folder)),
            switches: 0.into(),
            cache_bytes,
        });
        OPEN.add(&path, &handle);
        Ok(handle)
    }

    fn already_open(path: &Path, monitor: &Monitor) -> Result<Option<Arc<Self>>> {
        BUILDING.require_none(path)?;
        let found = OPEN.find(path);
        found.map(|handle| handle.revive(monitor).map(|()| handle)).transpose()
    }

    /// The current generation. Do not hand work to a shared thread pool while holding it.
    #[inline(always)]
    pub(crate) fn read(&self) -> ShardedLockReadGuard<'_, Store> {
        if fork::is_child()
            && let Some(folder) = self.folder.peek()
        {
            return self.read_inherited(folder);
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
    fn read_inherited(&self, folder: &Folder) -> ShardedLockReadGuard<'_, Store> {
        let stand_in = self.inherited.get_or_init(|| {
            let meta = self.store.try_read().map_or(self.meta_at_open, |store| store.meta);
            SwitchLock::new(Store::new(
                folder.path(),
                meta,
                Backend::Sled(Database::closed(folder.path())),
                0,
            ))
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
        let (_unpinned, store) = (self.folder.unpinned(), self.store.write());
        self.switches.fetch_add(1, SeqCst);
        store
    }

    /// Runs long reading work on one generation. Updates wait their turn outside the write lock,
    /// where they hold up no query.
    pub(crate) fn undisturbed<T>(
        &self,
        monitor: &Monitor,
        work: impl FnOnce(&Store) -> Result<T>,
    ) -> Result<T> {
        let _no_writer = self.folder.take(monitor)?;
        work(&self.read())
    }

    /// Runs work that takes the read lock a little at a time, so that it holds up neither updates
    /// nor queries. If an update came between, it runs again, and the next one waits to take effect.
    pub(crate) fn consistently<T: Send>(
        &self,
        monitor: &Monitor,
        mut work: impl FnMut() -> Result<T> + Send,
    ) -> Result<T> {
        let (before, outcome) = (self.switches.load(SeqCst), work());
        if self.switches.load(SeqCst) == before {
            return outcome;
        }
        let _pin = self.folder.pin(monitor);
        parallel::isolated(None, work)
    }

    pub(crate) fn pack(&self, path: &Path, monitor: &Monitor) -> Result<u64> {
        self.undisturbed(monitor, |store| {
            let stage = monitor.stage("packing", store.meta.record_count() as usize);
            let file = PackFile::claim(path)?;
            let packer = Packer::new(file.draft()?, store.meta, path)?;
            store.copy_to(&packer, &stage)?;
            let size = packer.finish()?;
            file.publish(monitor).map(|()| size)
        })
    }

    /// Goes on with whichever generation the disk holds, after a failed write.
    pub(super) fn reload(&self, folder: &Folder) -> Result<()> {
        let mut store = self.switch();
        store.close();
        let numbering = store.numbering;
        *store = recover(folder, self.cache_bytes)?;
        store.numbering = numbering;
        folder.sweep();
        Ok(())
    }

    /// Tries again a reload that failed, as it does while the disk stays full.
    pub(super) fn revive(&self, monitor: &Monitor) -> Result<()> {
        if self.read().is_closed()
            && let Some(folder) = &*self.folder.take(monitor)?
        {
            self.reload(folder)?;
        }
        Ok(())
    }
}

fn usual_cache_bytes() -> u64 {
    available_memory() / 4
}

/// Opens the database that the manifest names, and settles a commit that a crash interrupted.
fn recover(folder: &Folder, cache_bytes: u64) -> Result<Store> {
    let store = Store::on_sled(folder, folder.open_database()?, cache_bytes)?;
    let (found, expected) = (store.meta.generation, folder.manifest()?.generation);
    if found < expected {
        // sled silently rolls back what it cannot read at the end of its log.
        return Err(
            store.damaged(format!("it should be at generation {expected}, and is at {found}"))
        );
    }
    if found > expected {
        store.database().map_or(Ok(()), Database::sync)?;
        // If the disk is still full, the store can be read all the same.
        let _ = folder.propose(found).and_then(|()| folder.acknowledge());
    }
    store.database().map_or(Ok(()), Database::assume_synced).map(|()| store)
}

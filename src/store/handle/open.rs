//! Opens a store or a packed file.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::{Connection, Handle};
use crate::error::{At, Error, Result};
use crate::store::access::Access;
use crate::store::disk::Staging;
use crate::store::format::Meta;
use crate::store::lease::{Lease, LeaseManager, Need};
use crate::store::pack::Pack;
use crate::store::read::{Backend, Store};
use crate::store::registry::Registry;
use crate::store::sled::{Claim, Database, Folder};
use crate::system::available_memory;

/// The stores that this process has open, so that opening one twice gives the same handle.
pub(in crate::store) static OPEN: Registry<Handle> = Registry::new();

/// The stores that this process is replacing with a build.
pub(in crate::store) static BUILDING: Registry<()> = Registry::new();

impl Handle {
    pub(crate) fn open(path: &Path, access: &Access) -> Result<Connection> {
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
        Self::forget_if_replaced(&path);
        let mut claim = Claim::new(&path, access.timeout);
        let found = access.wait().repeat(&path, || {
            if let Some(handle) = Self::shared_at(&path) {
                return Ok(Some(Found::Handle(handle)));
            }
            match claim.try_take()? {
                Some(folder) => Ok(Some(Found::Folder(folder))),
                None => BUILDING.require_none(&path).map(|()| OPEN.find(&path).map(Found::Handle)),
            }
        })?;
        drop(claim);
        match found {
            Found::Folder(folder) => Self::on_folder(folder, None, access),
            Found::Handle(handle) => {
                handle.revive(access.wait()).and_then(|()| handle.connect(access))
            }
        }
    }

    /// Makes way for the store at `path`, if this process has another open that used to be there.
    pub(in crate::store) fn forget_if_replaced(path: &Path) {
        let leases = OPEN.find(path).and_then(|handle| handle.writer.peek().cloned());
        if leases.is_some_and(|leases| leases.abandon_if_replaced()) {
            OPEN.remove(path);
        }
    }

    /// The handle of a store that this process shares. Between its leases, the folder's lock does not show it.
    pub(in crate::store) fn shared_at(path: &Path) -> Option<Arc<Self>> {
        OPEN.find(path)
            .filter(|handle| handle.writer.peek().is_some_and(|leases| leases.is_shared()))
    }

    pub(crate) fn from_bytes(bytes: Cow<'static, [u8]>) -> Result<Connection> {
        let path = Path::new("the embedded index");
        Self::packed(path, Pack::from_bytes(bytes, path)?, None)
    }

    fn packed(
        path: &Path,
        (pack, meta): (Pack, Meta),
        cache_bytes: Option<u64>,
    ) -> Result<Connection> {
        // Other labels are read in place, and asking for the free memory would double the time to open.
        let cache_bytes =
            if meta.derives_labels() { cache_bytes.unwrap_or_else(usual_cache_bytes) } else { 0 };
        let store = Store::new(path, meta, Backend::Packed(pack), cache_bytes).opened()?;
        Ok(Connection::new(Self::new(store, None, cache_bytes), Duration::ZERO, None))
    }

    /// Takes the folder's current database, or opens it.
    pub(in crate::store) fn on_folder(
        folder: Folder,
        database: Option<Arc<Database>>,
        access: &Access,
    ) -> Result<Connection> {
        let cache_bytes = access.cache_bytes.unwrap_or_else(usual_cache_bytes);
        let leases = LeaseManager::new(folder.into());
        let lease = leases.take(Need::Life, access.wait())?;
        let store = match database {
            Some(database) => {
                Store::on_sled(lease.path(), lease.manifest()?.version, database, cache_bytes)?
            }
            None => recover(&lease, cache_bytes)?,
        };
        store.database().inspect(|database| lease.adopt(database));
        Staging::clear_beside(lease.path());
        let handle = Self::new(store, Some(leases), cache_bytes);
        OPEN.add(lease.path(), &handle);
        handle.connect(access)
    }

    fn connect(self: Arc<Self>, access: &Access) -> Result<Connection> {
        let lease =
            self.lease(if access.is_shared { Need::Read } else { Need::Life }, access.wait())?;
        if access.is_shared {
            lease.iter().try_for_each(Lease::share)?;
        }
        Ok(Connection::new(self, access.timeout, lease.filter(|_| !access.is_shared)))
    }
}

enum Found {
    Folder(Folder),
    /// This process has the store already.
    Handle(Arc<Handle>),
}

fn usual_cache_bytes() -> u64 {
    available_memory() / 4
}

/// Opens the database that the manifest names, and settles a commit that a crash interrupted.
pub(super) fn recover(folder: &Lease, cache_bytes: u64) -> Result<Store> {
    let (database, manifest) = (folder.open_database()?.into(), folder.manifest()?);
    let store = Store::on_sled(folder.path(), manifest.version, database, cache_bytes)?;
    let (found, expected) = (store.meta.generation, manifest.generation);
    if found < expected {
        // sled silently rolls back what it cannot read at the end of its log.
        return Err(
            store.damaged(format!("it should be at generation {expected}, and is at {found}"))
        );
    }
    if found > expected {
        store.database().map_or(Ok(()), |database| database.sync())?;
        // If the disk is still full, the store can be read all the same.
        let _ = folder.propose(found).and_then(|()| folder.acknowledge());
    }
    store.database().map_or(Ok(()), |database| database.assume_synced()).map(|()| store)
}

//! Moves an open store from one generation to the next.

use std::sync::{Arc, Mutex};

use super::contents::Contents;
use super::patch::{EncodedPatch, Patch};
use crate::error::{Error, ErrorKind, Result, Unsupported, message};
use crate::monitor::Monitor;
use crate::store::disk::warn_unless_durable;
use crate::store::format::Renamed;
use crate::store::handle::{Connection, Handle};
use crate::store::lease::{Lease, LeaseManager, Need};
use crate::store::read::{Backend, Store, StoredLabels};
use crate::store::renames::Renames;
use crate::store::sled::{Change, Database, Loader};
use crate::store::writer_lock::WriterGuard;
use crate::system::parallel::lock;

/// The right to write. One thread has it at a time.
///
/// A write that returns an error has not taken effect, unless the error says otherwise.
pub(crate) struct Writer<'a> {
    handle: &'a Handle,
    lease: Lease,
    _alone: WriterGuard<'a, Arc<LeaseManager>>,
    monitor: &'a Monitor,
    renumbers: bool,
    /// The renames that the next generation brings.
    renames: Mutex<Vec<Renamed>>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(connection: &'a Connection, monitor: &'a Monitor) -> Result<Self> {
        let (handle, wait) = (&*connection.handle, connection.wait(monitor));
        handle.revive(wait)?;
        let _alone = handle.writer.take(monitor)?;
        let lease = handle.lease(Need::Work, wait)?;
        let lease =
            lease.ok_or_else(|| Error::unsupported("a packed file", Unsupported::Packed))?;
        lease.require_unchanged()?;
        Monitor::note_update();
        Ok(Self { handle, lease, _alone, monitor, renumbers: false, renames: Mutex::default() })
    }

    /// Declares that what it writes gives the vertices other ids.
    pub(crate) fn renumbering(self) -> Self {
        Self { renumbers: true, ..self }
    }

    /// Declares the vertices that the next generation renames.
    pub(crate) fn set_renames(&self, renames: Vec<Renamed>) {
        *lock(&self.renames) = renames;
    }

    /// Gives the `next` generation its place in the history of renames.
    fn note_renames(&self, before: &Renames, next: &mut Store) {
        next.renames = before.then(Some(std::mem::take(&mut lock(&self.renames))));
    }

    /// The current generation. Let go of it before writing the next.
    pub(crate) fn store(&self) -> Arc<Store> {
        self.handle.read().clone()
    }

    /// Applies a patch, and makes it durable. Queries see the old generation until then.
    pub(crate) fn commit(&self, patch: Patch) -> Result<()> {
        let folder = &self.lease;
        let prepared = patch.prepare(&self.store())?;
        let replaced = prepared.replaced(&self.store())?;
        let bytes = prepared.records.values().map(|record| record.len() as u64).sum();
        self.store().database().map_or(Ok(()), |database| database.require_room(bytes))?;
        let (generation, renames) = (prepared.meta.generation, self.store().renames.clone());
        let is_newer = prepared.meta.version > self.store().meta.version;
        (if is_newer { folder.upgrade(prepared.meta.version) } else { Ok(()) })
            .and_then(|()| folder.signal_renames(generation, &lock(&self.renames)))
            .and_then(|()| folder.propose(generation))
            .map_err(|error| noting(error, NOT_MADE))?;

        self.handle.preserve(replaced);
        let store = self.store();
        let written = store
            .database()
            .map_or(Ok(()), |database| database.commit(&prepared.records, &store.overwritten()));
        drop(store);
        // If another store has taken this one's place meanwhile, that one does not have the change.
        if let Err(error) = written.and_then(|()| folder.require_unchanged()) {
            self.take_back(&prepared, error)?;
            self.handle.change(|store| self.note_renames(&renames, store));
            return Ok(());
        }
        self.handle.change(|store| {
            store.follow(&prepared);
            self.note_renames(&renames, store);
            (store.take_overwritten(), store.take_stale_caches())
        });
        // Should this fail, the next open finds sled ahead of the manifest, and does it then.
        warn_unless_durable(folder.acknowledge(), self.monitor);
        Ok(())
    }

    /// Undoes a commit that has failed, and says truly what became of it. `Ok` means that it stands after all.
    fn take_back(&self, patch: &EncodedPatch, error: Error) -> Result<()> {
        let mut undone = Ok(());
        let undo = |database: &Database| undone = database.take_back(&patch.meta);
        match self.handle.reload(&self.lease, Change::Committed, undo) {
            Ok(()) if self.store().meta.generation == patch.meta.generation => Ok(()),
            Err(_) if undone.is_err() => Err(noting(
                error,
                "the change may have been made: the store's generation will tell",
            )),
            _ => Err(noting(error, NOT_MADE)),
        }
    }

    /// Writes the next generation beside the current one, and swaps it in. It works on the
    /// current thread pool, which must be an isolated one.
    pub(crate) fn replace(&self, mut contents: Contents, max_size: Option<u64>) -> Result<()> {
        contents.meta.generation = self.store().meta.generation + 1;
        contents.meta = contents.meta.rewritten();
        let (folder, meta) = (&self.lease, contents.meta);
        let graph = contents.graph.clone();
        let fill = |loader: &Loader| contents.write(loader, self.monitor);
        let database = folder
            .signal_renames(meta.generation, &lock(&self.renames))
            .and_then(|()| {
                folder.replace_database(&meta, self.renumbers, fill, max_size, self.monitor)
            })
            .inspect_err(|_| folder.sweep())
            .map_err(|error| noting(error, NOT_MADE))?;
        let numbering = self.store().numbering + u64::from(self.renumbers);
        let mut store =
            Store::on_sled(folder, database, self.handle.cache_bytes).map_err(|error| {
                let change = if self.renumbers { Change::Renumbered } else { Change::Committed };
                let _ = self.handle.reload(folder, change, |_| ());
                noting(error, "the change was made, but cannot be read back")
            })?;
        // The next edit needs the graph, and would have to decode it.
        (store.numbering, store.graph) = (numbering, graph.into());
        self.note_renames(&self.store().renames, &mut store);
        store.database().inspect(|database| folder.adopt(database));
        self.handle.replace(store);
        Ok(())
    }

    /// Copies the current generation into new files, since sled never gives space back. They are
    /// dropped again unless they are smaller. What is in memory stays there.
    pub(crate) fn compact(&self, stored: &StoredLabels) -> Result<()> {
        let (folder, meta) = (&self.lease, self.store().meta.rewritten());
        let size = self.store().size_on_disk();
        let stage = self.monitor.stage("copying records", meta.record_count() as usize);
        let copy = |loader: &Loader| self.store().copy_to(loader, meta, stored, &stage);
        match folder.replace_database(&meta, false, copy, Some(size), self.monitor) {
            Ok(database) => {
                let database = Arc::new(database);
                folder.adopt(&database);
                self.handle.change(|store| {
                    store.meta = meta;
                    std::mem::replace(&mut store.backend, Backend::Sled(database))
                });
                Ok(())
            }
            Err(error) if error.kind() == ErrorKind::OverLimit => Ok(()),
            Err(error) => Err(noting(error, NOT_MADE)),
        }
    }
}

const NOT_MADE: &str = "nothing was changed";

/// Adds to an error of the system what became of the write.
fn noting(error: Error, outcome: &str) -> Error {
    match error {
        Error::Io { path, source } => {
            let message = message![Error::words_of(&source), "; ", outcome];
            Error::Io { path, source: std::io::Error::new(source.kind(), message) }
        }
        other => other,
    }
}

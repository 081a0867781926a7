//! Moves an open store from one generation to the next.

use std::sync::{Arc, Mutex};

use super::contents::Contents;
use super::patch::{EncodedPatch, Patch};
use crate::error::{Error, ErrorKind, Result, Unsupported, message};
use crate::monitor::Monitor;
use crate::store::disk::warn_unless_durable;
use crate::store::format::{Meta, Pending, Renamed};
use crate::store::handle::{Connection, Handle};
use crate::store::lease::{Lease, LeaseManager, Need};
use crate::store::read::{Backend, Store, StoredLabels};
use crate::store::renames::Renames;
use crate::store::sled::{Change, Database, Loader, Staged, Task, TaskLock, is_parked, outdated};
use crate::store::writer_lock::WriterGuard;
use crate::system::parallel::lock;

/// The right to write. One thread has it at a time.
///
/// A write that returns an error has not taken effect, unless the error says otherwise.
pub(crate) struct Writer<'a> {
    connection: &'a Connection,
    pub(super) handle: &'a Handle,
    hold: Mutex<Hold>,
    _alone: WriterGuard<'a, Arc<LeaseManager>>,
    monitor: &'a Monitor,
    can_detach: bool,
    /// The renames that the next generation brings.
    renames: Mutex<Vec<Renamed>>,
    /// The databases that it has replaced. Removing them takes a moment, so they are dropped after its locks.
    replaced: Mutex<Vec<Arc<Database>>>,
}

/// How a writer keeps the writers of other processes out.
enum Hold {
    Lease(Arc<Lease>),
    /// Other processes can read meanwhile.
    Detached {
        store: Arc<Store>,
        _lock: TaskLock,
    },
}

impl<'a> Writer<'a> {
    /// Runs `work` with a writer.
    ///
    /// A process that does not share the store cannot wait for a [detached](Self::detach) writer, and may commit
    /// first. `work` then runs again, and keeps the files.
    pub(crate) fn run<T>(
        connection: &Connection,
        monitor: &Monitor,
        work: impl Fn(&Writer) -> Result<T>,
    ) -> Result<T> {
        let outcome = work(&Writer::new(connection, monitor)?);
        match outcome {
            Err(error) if is_parked(&error) => {
                work(&Writer { can_detach: false, ..Writer::new(connection, monitor)? })
            }
            outcome => outcome,
        }
    }

    pub(super) fn new(connection: &'a Connection, monitor: &'a Monitor) -> Result<Self> {
        let (handle, wait) = (&*connection.handle, connection.wait(monitor));
        handle.revive(wait)?;
        let _alone = handle.writer.take(monitor)?;
        let lease = loop {
            let lease = lease_of(connection, Need::Work, monitor)?;
            if !lease.is_temporary() || !Task::Writing.is_running(lease.path()) {
                break lease;
            }
            let path = lease.path().to_owned();
            drop(lease);
            wait.repeat(&path, || Ok((!Task::Writing.is_running(&path)).then_some(())))?;
        };
        lease.require_unchanged()?;
        Monitor::note_update();
        let (can_detach, hold) = (lease.is_temporary(), Hold::Lease(lease.into()).into());
        let (renames, replaced) = Default::default();
        Ok(Self { connection, handle, hold, _alone, monitor, can_detach, renames, replaced })
    }

    /// Whether [`detach`](Self::detach) would let anyone in.
    pub(crate) fn blocks_readers(&self) -> bool {
        self.can_detach && matches!(*lock(&self.hold), Hold::Lease(_))
    }

    /// Lets other processes read a shared store until the next commit. Long work calls this first, and then asks for
    /// the [store](Self::store) again.
    pub(crate) fn detach(&self) -> Result<()> {
        if !self.blocks_readers() {
            return Ok(());
        }
        let store = self.store();
        if let Some(_lock) = Task::Writing.try_begin(store.path())? {
            let generation = store.meta.generation;
            let is_same = move |newest: &Store, _| newest.meta.generation == generation;
            let store = self.connection.detach(&store, store.meta, self.monitor, is_same).into();
            *lock(&self.hold) = Hold::Detached { store, _lock };
        }
        Ok(())
    }

    /// Takes the files back, if it was detached.
    pub(super) fn lease(&self) -> Result<Arc<Lease>> {
        let generation = match &*lock(&self.hold) {
            Hold::Lease(lease) => return Ok(lease.clone()),
            Hold::Detached { store, .. } => store.meta.generation,
        };
        let lease = lease_of(&self.connection.patient(), Need::Read, &self.monitor.silent())?;
        if self.handle.read().meta.generation != generation {
            return Err(outdated());
        }
        let lease = Arc::new(lease);
        *lock(&self.hold) = Hold::Lease(lease.clone());
        Ok(lease)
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
        match &*lock(&self.hold) {
            Hold::Lease(_) => self.handle.read().clone(),
            Hold::Detached { store, .. } => store.clone(),
        }
    }

    /// Applies a patch, and makes it durable. Queries see the old generation until then.
    pub(crate) fn commit(&self, patch: Patch) -> Result<()> {
        let folder = self.lease()?;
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
        match self.handle.reload(&*self.lease()?, Change::Committed, undo) {
            Ok(()) if self.store().meta.generation == patch.meta.generation => Ok(()),
            Err(_) if undone.is_err() => Err(noting(
                error,
                "the change may have been made: the store's generation will tell",
            )),
            _ => Err(noting(error, NOT_MADE)),
        }
    }

    /// Writes the next generation beside the current one, and swaps it in. `renumbers` says that it gives the vertices
    /// other ids. It works on the current thread pool, which must be an isolated one.
    pub(crate) fn replace(
        &self,
        mut contents: Contents,
        renumbers: bool,
        max_size: Option<u64>,
    ) -> Result<()> {
        self.detach()?;
        contents.meta = contents.meta.succeeding(self.store().meta());
        let (staged, store) = stage_contents(self.connection, contents, max_size, self.monitor)?;
        self.switch_to(staged, store, renumbers)
    }

    /// Makes `store`, which reads the `staged` database, the newest generation.
    pub(super) fn switch_to(
        &self,
        staged: Staged,
        mut store: Store,
        renumbers: bool,
    ) -> Result<()> {
        let folder = self.lease()?;
        let signalled = folder.signal_renames(store.meta.generation, &lock(&self.renames));
        let database = signalled
            .and_then(|()| folder.switch_to(staged, &store.meta, renumbers, self.monitor))
            .inspect_err(|_| folder.sweep())
            .map_err(|error| noting(error, NOT_MADE))?;
        store.numbering = self.store().numbering + u64::from(renumbers);
        self.note_renames(&self.store().renames, &mut store);
        self.adopt(&folder, &database);
        self.handle.replace(store);
        Ok(())
    }

    fn adopt(&self, folder: &Lease, database: &Arc<Database>) {
        lock(&self.replaced).extend(self.store().database().cloned());
        folder.adopt(database);
    }

    /// Copies the current generation into new files, since sled never gives space back. They are
    /// dropped again unless they are smaller. Stale labels are left out. What is in memory stays there.
    pub(crate) fn compact(&self, stored: impl Fn(&Store) -> Result<StoredLabels>) -> Result<()> {
        self.detach()?;
        let store = self.store();
        let mut meta = store.meta.rewritten().without_stale_labels();
        // Without stale labels, a backlog serves only the labels that are being made right now.
        if !Task::Labelling.is_running(store.path()) {
            meta.pending = meta.pending.map(|pending| Pending { backlog: 0, ..pending });
        }
        let (size, stored) = (store.size_on_disk(), stored(&store)?);
        let progress = self.monitor.stage("copying records", meta.record_count() as usize);
        let copy = move |loader: &Loader| store.copy_to(loader, meta, &stored, &progress);
        let staged = stage(self.connection, &meta, Some(size), self.monitor, copy);
        let folder = self.lease()?;
        let staged = match staged {
            Err(error) if error.kind() == ErrorKind::OverLimit => return Ok(()),
            staged => staged?,
        };
        let database = folder.switch_to(staged, &meta, false, self.monitor);
        let database = database.map_err(|error| noting(error, NOT_MADE))?;
        self.adopt(&folder, &database);
        self.handle.change(|store| {
            store.meta = meta;
            std::mem::replace(&mut store.backend, Backend::Sled(database))
        });
        Ok(())
    }
}

fn lease_of(connection: &Connection, need: Need, monitor: &Monitor) -> Result<Lease> {
    connection
        .lease(need, monitor)?
        .ok_or_else(|| Error::unsupported("a packed file", Unsupported::Packed))
}

/// Fills a database beside the current one. It needs the files only for a moment.
fn stage(
    connection: &Connection,
    meta: &Meta,
    max_size: Option<u64>,
    monitor: &Monitor,
    fill: impl FnOnce(&Loader) -> Result<()>,
) -> Result<Staged> {
    let lease = || lease_of(&connection.patient(), Need::Read, &monitor.silent());
    let reserved = lease()?.reserve();
    reserved.and_then(|reserved| reserved.load(meta, max_size, fill)).or_else(|error| {
        // sled's error would not say that the folder was replaced.
        lease()?.require_unchanged()?;
        Err(noting(error, NOT_MADE))
    })
}

/// Stages a whole generation, and opens it.
pub(super) fn stage_contents(
    connection: &Connection,
    contents: Contents,
    max_size: Option<u64>,
    monitor: &Monitor,
) -> Result<(Staged, Store)> {
    let (meta, graph) = (contents.meta, contents.graph.clone());
    let staged = stage(connection, &meta, max_size, monitor, |it| contents.write(it, monitor))?;
    let (path, cache_bytes) =
        (connection.last_seen().path().to_owned(), connection.handle.cache_bytes);
    let mut store = Store::on_sled(&path, meta.version, staged.database.clone(), cache_bytes)?;
    // The next edit needs the graph, and would have to decode it.
    store.graph = graph.into();
    Ok((staged, store))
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

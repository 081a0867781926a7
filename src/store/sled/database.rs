//! The only code that calls sled, with the guards that sled 0.34 needs.

use std::fs;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{PoisonError, RwLock, RwLockReadGuard};
use std::time::Duration;

use super::loader::Loader;
use super::log::SEGMENT;
use super::{audit, journal};
use crate::archive::add_checksum;
use crate::error::{At, Error, Remedy, Result, message, size_in_words};
use crate::store::disk::failpoint;
use crate::store::disk::files::{self, FileStamp};
use crate::store::format::{Key, Meta, RecordMap};
use crate::store::sled::replaced;
use crate::system::{available_disk, fork, parallel};

/// Records that are used again are kept in our own cache. sled's only has to hold the leaves
/// that are being read right now.
const SLED_CACHE: u64 = 32 << 20;

/// While sled applies a batch, every `get` in the process waits. One of this cost takes a few milliseconds.
const BATCH_COST: usize = 1 << 20;

/// What a record costs besides its bytes.
const RECORD_COST: usize = 2048;

/// sled's threads can outlive its handle by a moment. Until then they keep its lock, and remove files.
const LINGERING_LOCK: Duration = Duration::from_secs(10);

/// sled starts this many threads when a process first opens a database. It does not notice if the system refuses
/// them, and then waits for them for ever.
const SLED_THREADS: usize = 7;
static HAS_THREADS: AtomicBool = AtomicBool::new(false);

enum State {
    Open(sled::Db, OpenFiles),
    /// Closed while another process may have the files.
    Parked,
    Closed,
}

/// The files that sled has opened, whatever their paths lead to by now.
struct OpenFiles {
    log: fs::File,
    /// sled never writes its configuration again, so a change shows that a copy was laid over the folder.
    conf_changed: Option<(i64, i64)>,
}

impl OpenFiles {
    fn of(folder: &Path) -> Result<Self> {
        Ok(Self { log: open_log(folder).at(folder)?, conf_changed: Self::conf_changed(folder) })
    }

    fn are_in(&self, folder: &Path) -> bool {
        files::is_at(&self.log, &folder.join("db"))
            && self.conf_changed == Self::conf_changed(folder)
    }

    /// A copy can keep the time of modification, but not this one.
    fn conf_changed(_folder: &Path) -> Option<(i64, i64)> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            _folder.join("conf").metadata().ok().map(|it| (it.ctime(), it.ctime_nsec()))
        }
        #[cfg(not(unix))]
        None
    }
}

pub(in crate::store) struct Database {
    state: RwLock<State>,
    folder: PathBuf,
    /// Blob files are named by their LSN in the log. Those before this LSN are on disk.
    synced_blobs: AtomicU64,
    is_used: AtomicBool,
    is_retired: AtomicBool,
}

impl Database {
    /// Fills a new database in the empty folder `loading`, moves it to `folder`, and returns it once it is durable. It
    /// is [retired](Self::set_retired) until the manifest names it.
    pub(super) fn load(
        loading: &Path,
        folder: &Path,
        meta: &Meta,
        fill: impl FnOnce(&Loader) -> Result<()>,
    ) -> Result<Self> {
        let filled = Self::fill(loading, meta, fill).map(|()| FileStamp::of(&loading.join("conf")));
        let conf = filled
            .and_then(|conf| files::rename(loading, folder).at(folder).map(|()| conf))
            .inspect_err(|_| _ = fs::remove_dir_all(loading))?;
        // The first open replays the whole log and writes a snapshot. Until then opening is slow,
        // and damage shows as panics or missing keys.
        let started = Self::start(folder);
        if FileStamp::of(&folder.join("conf")) != conf {
            return Err(replaced(store_of(folder)));
        }
        let database = started.inspect_err(|_| _ = fs::remove_dir_all(folder))?;
        database.set_retired(true);
        failpoint::reach("reopened", folder)?;
        database.sync()?;
        files::sync_file(&folder.join("conf")).at(folder)?;
        files::sync_folder(folder)?;
        Ok(database)
    }

    fn fill(folder: &Path, meta: &Meta, fill: impl FnOnce(&Loader) -> Result<()>) -> Result<()> {
        let loader = Loader::new(folder, meta.derives_labels()).at(store_of(folder))?;
        fill(&loader)?;
        failpoint::reach("loaded", folder)?;
        loader.finish().at(store_of(folder))
    }

    /// A commit that `was_under_way` is taken back unless it is whole.
    pub(in crate::store) fn open(folder: &Path, was_under_way: bool) -> Result<Self> {
        // sled would make a missing file anew, and come up empty.
        if let Some(name) = ["conf", "db"].iter().find(|name| !folder.join(name).is_file()) {
            return Err(Error::damaged(store_of(folder), format!("sled's {name} file is missing")));
        }
        // A copy may have left out the folder, if it was empty.
        let _ = fs::create_dir(folder.join("blobs"));
        audit::audit(folder, store_of(folder), was_under_way)?;
        let before = audit::snapshots(folder)?;
        let database = Self::start(folder)?;
        if audit::snapshots(folder)? != before {
            files::sync_folder(folder)?;
        }
        if database.get(Key::META)?.is_none() {
            match journal::read(folder)?.filter(|_| was_under_way) {
                Some(old) => database.apply(&batches(&old))?,
                // The store is damaged, and the journal may be what saves it.
                None => return Ok(database),
            }
        }
        journal::remove(folder);
        Ok(database)
    }

    /// Notes that all blob files are on disk, as they are when the manifest is up to date.
    pub(in crate::store) fn assume_synced(&self) -> Result<()> {
        self.synced_blobs.store(self.unsynced_blobs()?.last().map_or(0, |last| last + 1), Relaxed);
        Ok(())
    }

    fn start(folder: &Path) -> Result<Self> {
        // sled reports its lock only in words, so we wait for it here.
        open_log(folder).map_or(Ok(()), |log| wait_until_unlocked(&log, folder))?;
        if !HAS_THREADS.load(Relaxed) {
            parallel::require_threads(SLED_THREADS)?;
        }
        let config =
            sled::Config::new().path(folder).cache_capacity(SLED_CACHE).flush_every_ms(None);
        let db = fork::keep_from_children(&folder.join("db"), || guard(folder, || config.open()))?;
        HAS_THREADS.store(true, Relaxed);
        Ok(Self::new(State::Open(db, OpenFiles::of(folder)?), folder))
    }

    fn new(state: State, folder: &Path) -> Self {
        let (synced_blobs, is_used, is_retired) = Default::default();
        Self { state: state.into(), folder: folder.to_owned(), synced_blobs, is_used, is_retired }
    }

    /// Lets go of sled's files, which then stand still. Every later call fails.
    pub(in crate::store) fn close(&self) {
        self.let_go(self.set(State::Closed));
    }

    /// Closes it until it is [resumed](Self::resume).
    pub(in crate::store) fn park(&self) {
        if matches!(*self.state(), State::Open(..)) {
            self.let_go(self.set(State::Parked));
        }
    }

    /// Opens a parked database again, to which nothing has been committed since. False if it was not parked.
    pub(in crate::store) fn resume(&self) -> Result<bool> {
        if !matches!(*self.state(), State::Parked) {
            return Ok(false);
        }
        self.set(Self::open(&self.folder, false)?.set(State::Closed));
        Ok(true)
    }

    /// Declares whether the manifest names another database. If so, this one is removed once no snapshot reads it.
    pub(in crate::store) fn set_retired(&self, is_retired: bool) {
        self.is_retired.store(is_retired, Relaxed);
    }

    /// Removes a database that the manifest does not name, unless some process still reads it.
    pub(super) fn remove_unless_open(folder: &Path) {
        if open_log(folder).is_ok_and(|log| matches!(is_unlocked(&log, folder), Ok(false))) {
            return;
        }
        // Until the store's folder is synced, a power cut could bring back the manifest that names it.
        if failpoint::reach("before-sweep", folder)
            .and_then(|()| files::sync_folder(store_of(folder)))
            .is_ok()
        {
            let _ = fs::remove_dir_all(folder);
        }
    }

    fn state(&self) -> RwLockReadGuard<'_, State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn set(&self, state: State) -> State {
        std::mem::replace(&mut self.state.write().unwrap_or_else(PoisonError::into_inner), state)
    }

    fn let_go(&self, state: State) {
        let State::Open(db, OpenFiles { log, .. }) = state else { return };
        if fork::is_child() {
            // Closing would flush the parent's writes, and wait for its threads.
            return std::mem::forget(db);
        }
        if catch_unwind(AssertUnwindSafe(|| drop(db))).is_ok() {
            let _ = wait_until_unlocked(&log, &self.folder);
        }
    }

    /// One that is closed from the start.
    pub(in crate::store) fn closed(folder: &Path) -> Self {
        Self::new(State::Closed, folder)
    }

    pub(in crate::store) fn is_closed(&self) -> bool {
        matches!(*self.state(), State::Closed)
    }

    /// Whether a copy has been laid over the files that sled has open. Writing to those would damage the copy.
    pub(in crate::store) fn is_overwritten(&self) -> bool {
        matches!(&*self.state(), State::Open(_, files) if !files.are_in(&self.folder))
    }

    pub(in crate::store) fn folder(&self) -> &Path {
        &self.folder
    }

    /// A record with its checksum.
    pub(in crate::store) fn get(&self, key: Key) -> Result<Option<sled::IVec>> {
        self.is_used.store(true, Relaxed);
        self.call(|db| db.get(key.bytes()))
    }

    /// Whether a record was read since the last call.
    pub(in crate::store) fn take_use(&self) -> bool {
        self.is_used.swap(false, Relaxed)
    }

    /// Refuses a batch of `bytes` that could leave no room for the snapshot of the next open.
    pub(in crate::store) fn require_room(&self, bytes: u64) -> Result<()> {
        let snapshot: u64 =
            audit::snapshots(&self.folder)?.iter().map(|one| files::size_on_disk(&one.path)).sum();
        // sled now and then writes a whole leaf for one record, and fills its last segment at open.
        let (need, room) = (5 * bytes + 2 * SEGMENT + 2 * snapshot, available_disk(&self.folder));
        if need > room {
            let [need, room] = [need, room].map(size_in_words);
            let cause = format!(
                "nothing was changed: the update needs about {need} on disk, and the free space is {room}"
            );
            return Err(Error::too_large(crate::error::ErrorKind::DiskTooSmall, cause));
        }
        Ok(())
    }

    /// Writes all records or none, durably. After an error, [`take_back`](Self::take_back).
    ///
    /// If they take several batches, the records that they replace wait in a journal meanwhile.
    pub(in crate::store) fn commit(&self, records: &RecordMap, replaced: &RecordMap) -> Result<()> {
        let batches = batches(records);
        if batches.len() == 1 {
            return self.apply(&batches);
        }
        journal::write(&self.folder, replaced)?;
        self.apply(&batches)?;
        journal::remove(&self.folder);
        Ok(())
    }

    /// The first batch takes the description away, and the last brings one. So it is missing for just as long as
    /// the records are mixed. Each batch is synced, since only the last in the log may be torn.
    fn apply(&self, batches: &[Batch]) -> Result<()> {
        for (at, records) in batches.iter().enumerate() {
            let mut batch = sled::Batch::default();
            batch.remove(&Key::META.bytes());
            for &(key, payload) in records {
                // This reads its page from disk before others have to wait.
                self.get(key)?;
                batch.insert(&key.bytes(), add_checksum(&key.bytes(), payload));
            }
            failpoint::reach(
                if at == 0 { "before-batch" } else { "between-batches" },
                &self.folder,
            )?;
            self.call(|db| db.apply_batch(batch))?;
            if at + 1 == batches.len() {
                failpoint::reach("after-batch", &self.folder)?;
            }
            self.sync()?;
        }
        Ok(())
    }

    /// Wipes from the log whatever the failed commit of `meta` has left there. sled must have been closed.
    pub(in crate::store) fn take_back(&self, meta: &Meta) -> Result<()> {
        audit::take_back(&self.folder, &add_checksum(&Key::META.bytes(), &meta.encode()))
    }

    /// sled's own flush does not reach the disk on Linux, and it never syncs its blob files.
    pub(in crate::store) fn sync(&self) -> Result<()> {
        self.call(|db| db.flush())?;
        failpoint::reach("flushed", &self.folder)?;
        let (blobs, fresh) = (self.folder.join("blobs"), self.unsynced_blobs()?);
        for blob in fresh.iter().map(|lsn| blobs.join(lsn.to_string())) {
            match files::sync_file(&blob) {
                // sled has replaced it meanwhile.
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                result => result.at(&blob)?,
            }
        }
        if let Some(last) = fresh.last() {
            files::sync_folder(&blobs)?;
            self.synced_blobs.store(last + 1, Relaxed);
        }
        files::sync_file(&self.folder.join("db")).at(&self.folder)
    }

    /// Their LSNs, ascending.
    fn unsynced_blobs(&self) -> Result<Vec<u64>> {
        let paths = files::list(&self.folder.join("blobs"), |_| true)?;
        let lsns = paths.iter().filter_map(|path| path.file_name()?.to_str()?.parse().ok());
        let mut lsns: Vec<u64> =
            lsns.filter(|&lsn| lsn >= self.synced_blobs.load(Relaxed)).collect();
        lsns.sort_unstable();
        Ok(lsns)
    }

    fn call<T>(&self, call: impl FnOnce(&sled::Db) -> sled::Result<T>) -> Result<T> {
        if fork::is_child() {
            return Err(Error::forked());
        }
        match &*self.state() {
            State::Open(db, _) => guard(&self.folder, || call(db)),
            State::Parked => Err(outdated()),
            State::Closed => {
                Err(std::io::Error::other("closed after a failed write; open the store again"))
                    .at(store_of(&self.folder))
            }
        }
    }
}

/// The error of work whose generation is out of reach.
pub(crate) fn outdated() -> Error {
    Error::refused(
        crate::error::ErrorKind::Locked,
        "another process has changed the store; ask again",
    )
}

/// Whether work has failed only because it needed a parked database. It can succeed under a lease, unless another
/// process has replaced its generation.
pub(in crate::store) fn is_parked(error: &Error) -> bool {
    matches!(error, Error::Refused { kind: crate::error::ErrorKind::Locked, .. })
}

impl Drop for Database {
    fn drop(&mut self) {
        // Without the lock, which in a forked child may be held for ever.
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        let state = std::mem::replace(state, State::Closed);
        let is_in_place = matches!(&state, State::Open(_, files) if files.are_in(&self.folder));
        self.let_go(state);
        if *self.is_retired.get_mut() && is_in_place && !fork::is_child() {
            Self::remove_unless_open(&self.folder);
        }
    }
}

type Batch<'a> = Vec<(Key, &'a [u8])>;

/// Splits records into batches that each take a few milliseconds. The first, which is the description, comes last.
pub(in crate::store) fn batches(records: &RecordMap) -> Vec<Batch<'_>> {
    let (mut batches, mut cost) = (vec![Vec::new()], 0);
    for (&key, payload) in records.iter().skip(1).chain(records.first_key_value()) {
        if cost >= BATCH_COST {
            batches.push(Vec::new());
            cost = 0;
        }
        cost += RECORD_COST + payload.len();
        batches.last_mut().into_iter().for_each(|batch| batch.push((key, &payload[..])));
    }
    batches
}

/// NFS gives an exclusive lock only on a file that is open for writing.
fn open_log(folder: &Path) -> std::io::Result<fs::File> {
    fs::File::options().write(true).open(folder.join("db"))
}

/// Whether no process has the database in `folder` open.
fn is_unlocked(log: &fs::File, folder: &Path) -> Result<bool> {
    files::try_lock(log, folder).inspect(|_| _ = log.unlock())
}

fn wait_until_unlocked(log: &fs::File, folder: &Path) -> Result<()> {
    files::retry(LINGERING_LOCK, || Ok(is_unlocked(log, folder)?.then_some(())))?
        .ok_or_else(|| Error::locked(store_of(folder)))
}

pub(super) fn store_of(database_folder: &Path) -> &Path {
    database_folder.parent().unwrap_or(database_folder)
}

/// Turns sled's errors into ours, and its panics too: it asserts things about what it reads.
fn guard<T>(folder: &Path, call: impl FnOnce() -> sled::Result<T>) -> Result<T> {
    use ErrorKind::{InvalidData, NotFound, UnexpectedEof};
    let store = store_of(folder);
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(_)) | Err(_) if files::refuses_full_sync(&folder.join("conf")) => {
            Err(std::io::Error::new(ErrorKind::Unsupported, message![
                "this file system refuses a full sync, as network shares do on macOS, and sled ",
                "needs one; keep the store on a local disk, and share a file written with ",
                Remedy::Pack
            ])).at(store)
        }
        // A failed write reaches us in many shapes, some of which look like damage.
        Ok(Err(_)) | Err(_) if available_disk(folder) < SEGMENT => {
            Err(std::io::Error::new(ErrorKind::StorageFull, message![
                "no storage space is left, and a store needs some even to be read; make room, or ",
                "read a file written with ",
                Remedy::Pack
            ])).at(store)
        }
        Ok(Err(sled::Error::Io(error)))
            if !matches!(error.kind(), InvalidData | NotFound | UnexpectedEof) =>
        {
            // An error from one of sled's threads arrives as its debug form, but keeps its kind.
            let is_garbled = error.raw_os_error().is_none() && error.kind() != ErrorKind::Other;
            Err(if is_garbled { error.kind().into() } else { error }).at(store)
        }
        Ok(Err(sled::Error::Io(_))) => {
            Err(Error::damaged(store, "one of sled's files is missing or cut short"))
        }
        Ok(Err(_)) | Err(_) => Err(Error::damaged(store, "sled's files fail their checks")),
    }
}

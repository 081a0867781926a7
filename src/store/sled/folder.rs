//! A store's folder, under its lock: the manifest, and the databases that it names in turn.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::database::Database;
use super::manifest::{self, MAGIC, Manifest};
use super::rename_log;
use super::signal::{Counters, raised};
use super::staged::{Reserved, Staged};
use super::stamp::{Change, Stamp, replaced};
use super::task::Task;
use crate::archive::Version;
use crate::error::{At, Error, Remedy, Result, message};
use crate::monitor::Monitor;
use crate::store::disk::{failpoint, files, warn_unless_durable};
use crate::store::format::{Meta, RenameLog, Renamed};
use crate::system::parallel::lock;
use crate::system::{fork, tick};

const LOCK: &str = "lock";
const DATABASE_PREFIX: &str = "db-";

/// Proof that this process alone has the store.
///
/// The lock cannot stop anyone from moving the folder, or copying another over it. So each step that writes first makes
/// sure that the path still leads to the store as this process left it.
pub(crate) struct Folder {
    path: PathBuf,
    lock: File,
    /// As it was found, or as this process last changed it.
    stamp: Mutex<Stamp>,
    /// The tick in which it first signalled a commit.
    signalled_at: OnceLock<u64>,
}

impl Folder {
    /// Whether distoracle made this folder. Either of two files proves it, so that a store that
    /// has lost one is reported as damaged and can be replaced.
    pub(in crate::store) fn is_store(path: &Path) -> Result<bool> {
        let has_magic = |file| Ok(manifest::read_start(&path.join(file))?.starts_with(MAGIC));
        Ok(path.is_dir() && (has_magic(manifest::FILE)? || has_magic(LOCK)?))
    }

    /// Takes the folder, unless someone else has it.
    pub(super) fn try_lock(path: &Path) -> Result<Option<Self>> {
        if fork::is_child() {
            return Err(Error::forked());
        }
        let open =
            || File::options().create(true).truncate(false).write(true).open(path.join(LOCK));
        let opened = fork::keep_from_children(&path.join(LOCK), open);
        let explain = |error: std::io::Error| match error.kind() {
            kind @ (ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => {
                let need = "a store needs write permission even to be read; for read-only use";
                let message =
                    message![need, ", write a file with ", Remedy::Pack, " from a writable copy"];
                std::io::Error::new(kind, message)
            }
            _ => error,
        };
        let mut lock = opened.map_err(explain).at(path)?;
        if !files::try_lock(&lock, path)? {
            return Ok(None);
        }
        if lock.metadata().at(path)?.len() == 0 {
            lock.write_all(MAGIC.as_bytes()).at(path)?;
        }
        let stamp = Stamp::read(path)?.into();
        Ok(Some(Self { path: path.to_owned(), lock, stamp, signalled_at: OnceLock::new() }))
    }

    pub(in crate::store) fn create(path: &Path) -> Result<Self> {
        fs::create_dir(path).at(path)?;
        Self::try_lock(path)?.ok_or_else(|| Error::locked(path))
    }

    pub(in crate::store) fn path(&self) -> &Path {
        &self.path
    }

    pub(in crate::store) fn stamp(&self) -> Stamp {
        *lock(&self.stamp)
    }

    /// What others have done to it in spite of the lock. A step of this process that is under way has just checked
    /// that, and is not waited for.
    pub(in crate::store) fn change(&self) -> Change {
        self.stamp
            .try_lock()
            .map_or(Ok(Change::Nothing), |stamp| self.change_since(&stamp))
            .unwrap_or(Change::Nothing)
    }

    fn change_since(&self, stamp: &Stamp) -> Result<Change> {
        Ok(match stamp.change_in(&self.path)? {
            Change::Nothing if files::is_at(&self.lock, &self.path.join(LOCK)) => Change::Nothing,
            Change::Removed => Change::Removed,
            _ => Change::Replaced,
        })
    }

    pub(in crate::store) fn require_unchanged(&self) -> Result<()> {
        self.require(&lock(&self.stamp))
    }

    fn require(&self, stamp: &Stamp) -> Result<()> {
        match self.change_since(stamp)? {
            Change::Nothing => Ok(()),
            _ => Err(replaced(&self.path)),
        }
    }

    /// Takes a step that changes the stamp.
    fn restamp(&self, step: impl FnOnce(&Stamp) -> Result<()>) -> Result<()> {
        let mut stamp = lock(&self.stamp);
        self.require(&stamp)?;
        let outcome = step(&stamp);
        // A step that was taken must not be reported as failed. Without its stamp, the next one is refused.
        *stamp = Stamp::read(&self.path).unwrap_or(*stamp);
        outcome
    }

    /// Lets others have the folder, though this value lives on.
    pub(in crate::store) fn unlock(&self) {
        let _ = self.lock.unlock();
    }

    /// Gives it the file through which processes share it, unless it has one.
    pub(in crate::store) fn share(&self) -> Result<()> {
        self.restamp(|stamp| {
            stamp.counters.map_or_else(|| Counters::new().write(&self.path), |_| Ok(()))
        })
    }

    pub(in crate::store) fn manifest(&self) -> Result<Manifest> {
        Manifest::read(&self.path)
    }

    /// The bytes of the store whose current database this is. Those that only snapshots still read do not count.
    pub(in crate::store) fn size_with(database: &Database) -> u64 {
        let store = database.folder().parent().unwrap_or(database.folder());
        let others = files::list(store, |name| !is_database(name)).unwrap_or_default();
        let paths = others.iter().map(PathBuf::as_path).chain([database.folder()]);
        paths.map(files::size_on_disk).sum()
    }

    fn database_path(&self, number: u64) -> PathBuf {
        self.path.join(format!("{DATABASE_PREFIX}{number}"))
    }

    /// Opens the database that the manifest names.
    pub(in crate::store) fn open_database(&self) -> Result<Database> {
        self.require_unchanged()?;
        Database::open(&self.database_path(self.manifest()?.database), self.has_draft())
    }

    /// Whether a commit was under way when the store was last used.
    pub(in crate::store) fn has_draft(&self) -> bool {
        self.path.join(manifest::DRAFT).exists()
    }

    /// Announces that the current database is about to move on to `generation`. This takes the
    /// room that the manifest needs, so that a full disk stops a commit before it starts.
    pub(in crate::store) fn propose(&self, generation: u64) -> Result<()> {
        self.signal_commit(false)?;
        let (manifest, had_draft) = (Manifest { generation, ..self.manifest()? }, self.has_draft());
        manifest.propose(&self.path).inspect_err(|_| self.withdraw(had_draft))
    }

    /// Raises the manifest to a newer format, before a commit brings records that need it. Otherwise a crash could
    /// leave those records under a manifest that older releases accept.
    pub(in crate::store) fn upgrade(&self, version: Version) -> Result<()> {
        let (manifest, had_draft) = (self.manifest()?, self.has_draft());
        if manifest.version >= version {
            return Ok(());
        }
        self.signal_commit(false)?;
        let proposed = Manifest { version, ..manifest }.propose(&self.path);
        proposed.and_then(|()| self.acknowledge()).inspect_err(|_| self.withdraw(had_draft))
    }

    /// Removes the draft of a commit that has failed before it began. One that was there before stays, since it lets
    /// the next open take back the commit that it announced.
    fn withdraw(&self, had_draft: bool) {
        if !had_draft {
            let _ = fs::remove_file(self.path.join(manifest::DRAFT));
        }
    }

    /// From the next tick on, the processes that share the store take a lease before they answer.
    fn signal_commit(&self, renumbers: bool) -> Result<()> {
        self.restamp(|stamp| {
            let Some(mut counters) = stamp.counters else { return Ok(()) };
            counters.commits = raised(counters.commits);
            counters.renumberings = counters.renumberings.wrapping_add(renumbers.into());
            counters.write(&self.path)?;
            self.signalled_at.get_or_init(tick::tick);
            Ok(())
        })
    }

    /// Tells them what the commit that leads to `generation` is about to rename.
    pub(in crate::store) fn signal_renames(
        &self,
        generation: u64,
        renames: &[Renamed],
    ) -> Result<()> {
        if renames.is_empty() || self.stamp().counters.is_none() {
            return Ok(());
        }
        self.require_unchanged()?;
        rename_log::add(&self.path, generation, renames)
    }

    pub(in crate::store) fn rename_log(&self) -> Result<RenameLog> {
        rename_log::read(&self.path)
    }

    /// Records in the manifest that the proposed generation is durable.
    pub(in crate::store) fn acknowledge(&self) -> Result<()> {
        self.adopt_draft().and_then(|()| self.settle())
    }

    /// Other processes look at the signal once a tick. After this, none answers without having seen it. Later commits
    /// need not wait again, since those processes answer nothing until this one has let go of the folder.
    fn adopt_draft(&self) -> Result<()> {
        self.signalled_at.get().inspect(|&&signalled_at| tick::wait_out(signalled_at));
        self.restamp(|_| Manifest::adopt(&self.path))
    }

    fn settle(&self) -> Result<()> {
        failpoint::reach("after-manifest", &self.path).and_then(|()| files::sync_folder(&self.path))
    }

    /// Takes a place for its next database.
    pub(in crate::store) fn reserve(&self) -> Result<Reserved> {
        let number = self.next_number()?;
        Reserved::new(number, self.database_path(number))
    }

    /// Makes a staged database, which holds the generation of `meta`, the current one. The old one stays, since readers
    /// may still be using it. `renumbers` says that the new one gives the vertices other ids.
    pub(in crate::store) fn switch_to(
        &self,
        staged: Staged,
        meta: &Meta,
        renumbers: bool,
        monitor: &Monitor,
    ) -> Result<Arc<Database>> {
        let had_draft = self.has_draft();
        let switched = self
            .signal_commit(renumbers)
            .and_then(|()| staged.manifest(meta).propose(&self.path))
            .and_then(|()| self.adopt_draft());
        if let Err(error) = switched {
            self.require_unchanged()?;
            self.withdraw(had_draft);
            return Err(error);
        }
        staged.database.set_retired(false);
        warn_unless_durable(self.settle(), monitor);
        Ok(staged.database)
    }

    /// A number above that of every database that it has or names.
    fn next_number(&self) -> Result<u64> {
        self.require_unchanged()?;
        let paths = files::list(&self.path, is_database)?;
        let numbers = paths.iter().filter_map(|path| {
            path.file_stem()?.to_str()?.strip_prefix(DATABASE_PREFIX)?.parse().ok()
        });
        let named = self.manifest().ok().map(|manifest| manifest.database);
        Ok(numbers.chain(named).max().map_or(1, |last: u64| last.saturating_add(1)))
    }

    /// Removes what the manifest does not name: replaced databases, and what killed writers left. Call it only once
    /// the current database has been opened, since until then the rest may be needed to save the store. Whatever
    /// cannot be removed now is tried again at the next open.
    pub(in crate::store) fn sweep(&self) {
        let Ok(manifest) = self.require_unchanged().and_then(|()| self.manifest()) else { return };
        let _ = rename_log::cut_after(&self.path, manifest.generation);
        self.remove_other_databases();
        Task::ALL.iter().for_each(|task| task.clear(&self.path));
        let _ = fs::remove_file(self.path.join(manifest::DRAFT));
    }

    /// The part of a [sweep](Self::sweep) that frees the disk. It does nothing while a task may be staging a database.
    pub(in crate::store) fn remove_other_databases(&self) {
        let Ok(manifest) = self.require_unchanged().and_then(|()| self.manifest()) else { return };
        let mut others = files::list(&self.path, is_database).unwrap_or_default();
        others.retain(|other| *other != self.database_path(manifest.database));
        if !Task::ALL.iter().any(|task| task.is_running(&self.path)) {
            others.iter().for_each(|other| Database::remove_unless_open(other));
        }
    }

    /// Whether a [sweep](Self::sweep) would find anything.
    pub(in crate::store) fn has_leftovers(&self) -> bool {
        self.has_draft() || files::list(&self.path, is_database).is_ok_and(|all| all.len() > 1)
    }
}

/// One that is being loaded has an extension.
fn is_database(name: &str) -> bool {
    let number = name.strip_prefix(DATABASE_PREFIX).and_then(|rest| rest.split('.').next());
    number.is_some_and(|number| number.parse::<u64>().is_ok())
}

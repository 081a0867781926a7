//! A store's folder, under its lock: the manifest, and the databases that it names in turn.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;

use super::database::{Database, Loader};
use super::manifest::{self, MAGIC, Manifest};
use super::rename_log;
use super::signal::Signal;
use crate::error::{At, Error, Remedy, Result, message};
use crate::monitor::Monitor;
use crate::store::disk::{failpoint, files, warn_unless_durable};
use crate::store::format::{Meta, RenameLog, Renamed};
use crate::system::fork;

const LOCK: &str = "lock";
const DATABASE_PREFIX: &str = "db-";

/// Proof that this process alone has the store.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: File,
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
        Ok(Some(Self { path: path.to_owned(), _lock: lock }))
    }

    pub(in crate::store) fn create(path: &Path) -> Result<Self> {
        fs::create_dir(path).at(path)?;
        Self::try_lock(path)?.ok_or_else(|| Error::locked(path))
    }

    pub(in crate::store) fn path(&self) -> &Path {
        &self.path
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
        Database::open(&self.database_path(self.manifest()?.database), self.has_draft())
    }

    /// Whether a commit was under way when the store was last used.
    pub(in crate::store) fn has_draft(&self) -> bool {
        self.path.join(manifest::DRAFT).exists()
    }

    /// Announces that the current database is about to move on to `generation`. This takes the
    /// room that the manifest needs, so that a full disk stops a commit before it starts.
    pub(in crate::store) fn propose(&self, generation: u64) -> Result<()> {
        self.signal_commit()?;
        Manifest { generation, ..self.manifest()? }
            .propose(&self.path)
            .inspect_err(|_| self.sweep())
    }

    /// From now on, the processes that share the store wait for their turn before they answer.
    fn signal_commit(&self) -> Result<()> {
        Signal::open(&self.path)
            .map(|signal| _ = signal.map(|it| it.words().commits.fetch_add(1, SeqCst)))
    }

    /// Tells those processes that the vertices are about to get other ids.
    pub(in crate::store) fn signal_renumbering(&self) -> Result<()> {
        Signal::open(&self.path)
            .map(|signal| _ = signal.map(|it| it.words().renumberings.fetch_add(1, SeqCst)))
    }

    /// Tells them what the commit that leads to `generation` is about to rename.
    pub(in crate::store) fn signal_renames(
        &self,
        generation: u64,
        renames: &[Renamed],
    ) -> Result<()> {
        if renames.is_empty() || Signal::open(&self.path)?.is_none() {
            return Ok(());
        }
        rename_log::add(&self.path, generation, renames)
    }

    pub(in crate::store) fn rename_log(&self) -> Result<RenameLog> {
        rename_log::read(&self.path)
    }

    /// Records that it has got there durably.
    pub(in crate::store) fn acknowledge(&self) -> Result<()> {
        Manifest::adopt(&self.path).and_then(|()| self.settle())
    }

    fn settle(&self) -> Result<()> {
        failpoint::reach("after-manifest", &self.path).and_then(|()| files::sync_folder(&self.path))
    }

    /// Fills a new database for `meta` beside the current one, and makes it current
    /// unless it comes out above `max_size`. The old one stays until the next [`sweep`](Self::sweep), since
    /// readers may still be using it.
    pub(in crate::store) fn replace_database(
        &self,
        meta: &Meta,
        fill: impl FnOnce(&Loader) -> Result<()>,
        max_size: Option<u64>,
        monitor: &Monitor,
    ) -> Result<Database> {
        let mut number = self.manifest().map_or(1, |manifest| manifest.database + 1);
        while self.database_path(number).exists() {
            number += 1;
        }
        let manifest =
            Manifest { version: meta.version, generation: meta.generation, database: number };
        let result = Database::load(&self.database_path(number), fill).and_then(|database| {
            let size = files::size_on_disk(database.folder())
                + (MAGIC.len() + manifest.text().len()) as u64;
            meta.require_within(size, max_size)?;
            self.signal_commit()?;
            manifest.propose(&self.path)?;
            Manifest::adopt(&self.path).map(|()| database)
        });
        match result {
            Ok(_) => warn_unless_durable(self.settle(), monitor),
            Err(_) => {
                let _ = fs::remove_dir_all(self.database_path(number));
                let _ = fs::remove_file(self.path.join(manifest::DRAFT));
            }
        }
        result
    }

    /// Removes what the manifest does not name: replaced databases, and what killed writers left.
    /// Whatever cannot be removed now is tried again at the next open.
    pub(in crate::store) fn sweep(&self) {
        let Ok(manifest) = self.manifest() else { return };
        let _ = rename_log::cut_after(&self.path, manifest.generation);
        let current = self.database_path(manifest.database);
        let databases = files::list(&self.path, is_database).unwrap_or_default();
        databases
            .iter()
            .filter(|&it| *it != current)
            .for_each(|it| Database::remove_unless_open(it));
        let _ = fs::remove_file(self.path.join(manifest::DRAFT));
    }
}

fn is_database(name: &str) -> bool {
    name.strip_prefix(DATABASE_PREFIX).is_some_and(|number| number.parse::<u64>().is_ok())
}

//! The place where a build puts its store.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::Contents;
use crate::error::{At, Error, Result};
use crate::monitor::Monitor;
use crate::store::access::Access;
use crate::store::disk::Staging;
use crate::store::disk::files::is_irreplaceable;
use crate::store::handle::{BUILDING, Connection, Handle, OPEN};
use crate::store::sled::{Claim, Database, Folder};

/// A path that has been found safe to build at. Dropping it leaves the path as it was.
pub(crate) struct Target {
    folder: Folder,
    /// A new store is made out of sight. An old one gets its next database inside its own folder.
    staging: Option<Staging>,
    path: PathBuf,
    /// While this lives, [`BUILDING`] has the path.
    building: Arc<()>,
}

/// The database that a target was filled with.
pub(crate) struct Filled(Arc<Database>);

impl Target {
    /// Checks, without touching anything, that a build may use `path`. True if a store is there.
    pub(crate) fn check(path: &Path, replace: bool) -> Result<bool> {
        let is_empty = path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        if is_empty && is_irreplaceable(path) {
            Err(Error::invalid_option(format!(
                "{} is the current folder or a mount point, which a store cannot take the place of; give a new folder inside it",
                path.display()
            )))
        } else if is_empty || !path.try_exists().at(path)? {
            Ok(false)
        } else if !Folder::is_store(path)? {
            Err(Error::NotAStore { path: path.to_owned(), expected: "store" })
        } else if replace {
            Ok(true)
        } else {
            Err(Error::AlreadyExists { path: path.to_owned() })
        }
    }

    pub(crate) fn claim(path: &Path, replace: bool, access: &Access) -> Result<Self> {
        let building = Arc::new(());
        if Self::check(path, replace)? {
            let path = path.canonicalize().at(path)?;
            Handle::forget_if_replaced(&path);
            if Handle::shared_at(&path).is_some() {
                OPEN.require_none(&path)?;
            }
            let mut claim = Claim::new(&path, access.timeout);
            let folder = access.wait().repeat(&path, || match claim.try_take()? {
                None => OPEN.require_none(&path).and(BUILDING.require_none(&path)).map(|()| None),
                taken => Ok(taken),
            })?;
            drop(claim);
            BUILDING.add(&path, &building);
            // Leftovers take room that the build may need. But they go only if the old store does not need them,
            // since the build may fail.
            if folder.has_leftovers() && folder.open_database().and_then(|it| it.sync()).is_ok() {
                folder.sweep();
            }
            return Ok(Self { folder, staging: None, path, building });
        }
        let staging = Staging::beside(path)?;
        let path = staging.target().to_owned();
        Ok(Self {
            folder: Folder::create(&staging.draft())?,
            staging: Some(staging),
            path,
            building,
        })
    }

    /// A folder on the file system that will hold the store.
    pub(crate) fn volume(&self) -> &Path {
        self.folder.path()
    }

    /// Writes the store. If it comes out above `max_size`, it is dropped again, and the error names
    /// the next k.
    pub(crate) fn fill(
        &self,
        mut contents: Contents,
        max_size: Option<u64>,
        monitor: &Monitor,
    ) -> Result<Filled> {
        let generation = self.folder.manifest().map_or(1, |old| old.generation + 1);
        contents.meta = contents.meta.numbered(generation);
        let meta = contents.meta;
        let staged = self.folder.reserve()?.load(&meta, max_size, |it| contents.write(it, monitor));
        self.folder.require_unchanged()?;
        self.folder.switch_to(staged?, &meta, true, monitor).map(Filled)
    }

    /// Puts the store in its place, and opens it.
    pub(crate) fn open(self, Filled(database): Filled, access: &Access) -> Result<Connection> {
        let Self { folder, staging, path, building } = self;
        drop(building);
        let Some(staging) = staging else {
            return Handle::on_folder(folder, Some(database), access);
        };
        // sled finds its files by path, so it is closed for the move.
        drop((database, folder));
        access.monitor.check()?;
        staging.publish(&access.monitor)?;
        // The store is there now, and it is too late to cancel.
        Handle::open(&path, &Access { monitor: Default::default(), ..access.clone() })
    }
}

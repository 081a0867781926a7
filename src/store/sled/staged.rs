//! A new database beside the current one. Filling it takes long, and needs no lock.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::Arc;

use super::database::Database;
use super::loader::Loader;
use super::manifest::{MAGIC, Manifest};
use crate::error::{At, Result};
use crate::store::Meta;
use crate::store::disk::files;

/// The place of a store's next database.
pub(in crate::store) struct Reserved {
    number: u64,
    folder: PathBuf,
    /// Files are written by path. If another store takes this one's place meanwhile, it has no folder of this name.
    loading: PathBuf,
}

/// A durable database that the manifest does not name yet. Dropping it removes it.
pub(crate) struct Staged {
    pub(super) number: u64,
    pub(in crate::store) database: Arc<Database>,
}

impl Reserved {
    pub(super) fn new(number: u64, folder: PathBuf) -> Result<Self> {
        let loading = folder.with_extension(format!("{:x}", RandomState::new().hash_one(number)));
        fs::create_dir(&loading).at(&folder)?;
        Ok(Self { number, folder, loading })
    }

    /// Fills it with the generation that `meta` describes, unless the store would come out above `max_size`.
    pub(in crate::store) fn load(
        self,
        meta: &Meta,
        max_size: Option<u64>,
        fill: impl FnOnce(&Loader) -> Result<()>,
    ) -> Result<Staged> {
        let database = Database::load(&self.loading, &self.folder, meta, fill)?.into();
        let staged = Staged { number: self.number, database };
        let rest = MAGIC.len() + staged.manifest(meta).text().len();
        meta.require_within(files::size_on_disk(&self.folder) + rest as u64, max_size)?;
        Ok(staged)
    }
}

impl Staged {
    pub(super) fn manifest(&self, meta: &Meta) -> Manifest {
        Manifest { version: meta.version, generation: meta.generation, database: self.number }
    }
}

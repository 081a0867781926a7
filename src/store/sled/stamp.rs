//! Which store a folder holds, and in which state.
//!
//! The generation alone cannot tell, since a store that is restored or built again counts the same numbers again.

use std::path::Path;

use super::manifest::{self, Manifest};
use super::signal::Counters;
use crate::error::{Error, ErrorKind, Result};
use crate::store::disk::files::FileStamp;

/// It takes a few microseconds to read, and no lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::store) struct Stamp {
    /// `None` if it is missing or cannot be understood.
    manifest: Option<Manifest>,
    manifest_file: Option<FileStamp>,
    /// `None` unless the store has been shared.
    pub(super) counters: Option<Counters>,
}

/// What has become of a folder since it was stamped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::store) enum Change {
    Nothing,
    /// Another process has committed, or has begun to. The vertices have kept their ids.
    Committed,
    /// Another process has committed, and may have given the vertices other ids.
    Renumbered,
    /// No store is at its path now.
    Removed,
    /// Another store is there, or a backup of this one.
    Replaced,
}

impl Stamp {
    pub(in crate::store) fn read(folder: &Path) -> Result<Self> {
        let manifest = match Manifest::read(folder) {
            Err(error) if error.kind() == ErrorKind::Io => return Err(error),
            manifest => manifest.ok(),
        };
        let manifest_file = FileStamp::of(&folder.join(manifest::FILE));
        let counters = Counters::read(folder)?;
        Ok(Self { manifest, manifest_file, counters })
    }

    pub(in crate::store) fn change_in(&self, folder: &Path) -> Result<Change> {
        match self.change_to(&Self::read(folder)?) {
            // A commit in the middle of the reading can look like that.
            Change::Replaced => Ok(self.change_to(&Self::read(folder)?)),
            change => Ok(change),
        }
    }

    pub(in crate::store) fn change_to(&self, now: &Self) -> Change {
        if self == now {
            return Change::Nothing;
        } else if now.manifest_file.is_none() {
            return Change::Removed;
        }
        // Each commit raises the generation, the number of the database or the format version.
        let has_risen =
            self.manifest.zip(now.manifest).map_or(now.manifest.is_some(), |(old, new)| {
                new.generation > old.generation
                    || new.database > old.database
                    || new.version > old.version
            });
        let follows =
            has_risen || (self.manifest, self.manifest_file) == (now.manifest, now.manifest_file);
        match self.counters.zip(now.counters) {
            Some((old, new))
                if follows && new.identity == old.identity && new.commits >= old.commits =>
            {
                // A release that knows no signal may have done anything.
                let keeps_ids = new.commits != old.commits && new.renumberings == old.renumberings;
                if keeps_ids { Change::Committed } else { Change::Renumbered }
            }
            _ => Change::Replaced,
        }
    }
}

/// The refusal to go on with a folder that no longer holds the store that was opened.
pub(in crate::store) fn replaced(folder: &Path) -> Error {
    let cause =
        format!("{} was removed or replaced while it was open; open it again", folder.display());
    Error::refused(ErrorKind::NotFound, cause)
}

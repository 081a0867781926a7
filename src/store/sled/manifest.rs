//! The small text file that says which database in a store's folder is current.
//!
//! It is read before sled is called, because sled creates or overwrites whatever it is pointed at.
//! Replacing it is the commit of every rebuild.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::Path;

use crate::archive::Version;
use crate::error::{At, Error, Result};
use crate::store::disk::{failpoint, files};

/// The first line of a store's manifest and of its lock file.
pub(super) const MAGIC: &str = "distoracle store\n";
pub(super) const FILE: &str = "manifest";
pub(super) const DRAFT: &str = "manifest.new";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::store) struct Manifest {
    pub(in crate::store) version: Version,
    pub(in crate::store) generation: u64,
    /// The number in the name of the database's folder.
    pub(in crate::store) database: u64,
}

/// The start of a file as text; empty if the file is missing.
pub(super) fn read_start(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(1024).read_to_end(&mut bytes)) {
        Err(error) if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory) => {
            Err(error).at(path)
        }
        _ => Ok(String::from_utf8_lossy(&bytes).into_owned()),
    }
}

impl Manifest {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let text = read_start(&folder.join(FILE))?;
        let field =
            |name: &str| text.lines().find_map(|line| line.strip_prefix(name)?.parse::<u64>().ok());
        // A later format may change everything after this line.
        let version =
            field("format ").map_or(Ok(None), |number| Version::declared(number, folder))?;
        let parse = || {
            Some(Self {
                version: version?,
                generation: field("generation ")?,
                database: field("database ")?,
            })
        };
        parse()
            .filter(|manifest| manifest.text() == text)
            .ok_or_else(|| Error::damaged(folder, "its manifest is missing or fails its checksum"))
    }

    /// Writes this manifest beside the current one, durably. While that draft stands, a commit is
    /// known to be under way.
    pub(super) fn propose(self, folder: &Path) -> Result<()> {
        let draft = folder.join(DRAFT);
        failpoint::reach("before-draft", folder)?;
        fs::write(&draft, self.text()).and_then(|()| files::sync_file(&draft)).at(&draft)?;
        files::sync_folder(folder)
    }

    /// Replaces the manifest with the draft, atomically. It is durable once the folder is synced.
    pub(super) fn adopt(folder: &Path) -> Result<()> {
        failpoint::reach("before-manifest", folder)?;
        files::rename(&folder.join(DRAFT), &folder.join(FILE)).at(folder)
    }

    pub(super) fn text(self) -> String {
        let (Self { generation, database, .. }, version) = (self, self.version.number());
        let body =
            format!("{MAGIC}format {version}\ngeneration {generation}\ndatabase {database}\n");
        format!("{body}checksum {:08x}\n", crc32fast::hash(body.as_bytes()))
    }
}

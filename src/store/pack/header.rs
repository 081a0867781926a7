//! The first bytes of a packed file.

use std::path::Path;

use crate::archive::{CHECKSUM_LEN, Version, add_checksum};
use crate::error::{Error, Result, STORE_OR_PACK};

const MAGIC: &[u8; 16] = b"distoracle pack\n";

/// The magic, the format version, and the checksummed position of the offsets.
pub(super) const HEADER_LEN: usize = MAGIC.len() + 4 + CHECKSUM_LEN + 8;

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) version: Version,
    pub(super) offsets_at: u64,
}

impl Header {
    pub(super) fn encode(self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &self.version.number().to_le_bytes()].concat();
        bytes.extend(add_checksum(&bytes, &self.offsets_at.to_le_bytes()));
        bytes
    }

    pub(super) fn read(bytes: &[u8], path: &Path) -> Result<Self> {
        if !resembles_pack(bytes) {
            return Err(Error::NotAStore { path: path.to_owned(), expected: STORE_OR_PACK });
        }
        let number = bytes.get(MAGIC.len()..).and_then(<[u8]>::first_chunk);
        let version = Version::declared(number.map_or(0, |&n| u32::from_le_bytes(n).into()), path)?;
        let found = bytes.get(..HEADER_LEN).unwrap_or_default();
        version
            .zip(found.last_chunk())
            .map(|(version, &at)| Self { version, offsets_at: u64::from_le_bytes(at) })
            .filter(|header| header.encode() == found)
            .ok_or_else(|| Error::damaged(path, "its header fails its checksum"))
    }
}

/// Whether the bytes start as a packed file does, but for one damaged byte or a cut.
pub(super) fn resembles_pack(bytes: &[u8]) -> bool {
    let wrong = bytes.iter().zip(MAGIC).filter(|(found, expected)| found != expected).count();
    !bytes.is_empty() && wrong <= usize::from(bytes.len() >= HEADER_LEN)
}

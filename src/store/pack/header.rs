//! The first bytes of a packed file.

use std::path::Path;

use crate::archive::{FORMAT_VERSION, SEAL_LEN, seal};
use crate::error::{Error, Result};

const MAGIC: &[u8; 16] = b"distoracle pack\n";

/// The magic, the format version, and the sealed position of the offsets.
pub(super) const HEADER_LEN: usize = MAGIC.len() + 4 + SEAL_LEN + 8;

pub(super) fn header(offsets_at: u64) -> Vec<u8> {
    let mut header = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
    header.extend(seal(&header, &offsets_at.to_le_bytes()));
    header
}

/// Whether the bytes start as a packed file does, but for one damaged byte or a cut.
pub(super) fn resembles_pack(bytes: &[u8]) -> bool {
    let wrong = bytes.iter().zip(MAGIC).filter(|(found, expected)| found != expected).count();
    !bytes.is_empty() && wrong <= usize::from(bytes.len() >= HEADER_LEN)
}

pub(super) fn read_header(bytes: &[u8], path: &Path) -> Result<usize> {
    if !resembles_pack(bytes) {
        return Err(Error::NotAStore { path: path.to_owned(), expected: "store or packed file" });
    }
    let version =
        bytes.get(MAGIC.len()..).and_then(<[u8]>::first_chunk).copied().map(u32::from_le_bytes);
    if let Some(found) = version.filter(|&found| found > FORMAT_VERSION) {
        return Err(Error::NewerFormat { path: path.to_owned(), found, supported: FORMAT_VERSION });
    }
    let found = bytes.get(..HEADER_LEN).unwrap_or_default();
    found
        .last_chunk()
        .map(|&offsets_at| u64::from_le_bytes(offsets_at))
        .filter(|&offsets_at| header(offsets_at) == found)
        .and_then(|offsets_at| usize::try_from(offsets_at).ok())
        .ok_or_else(|| Error::damaged(path, "its header fails its checksum"))
}

//! What all stored bytes have in common: rkyv roots, checksums and a format version.

mod array;
mod root;

use std::path::Path;

pub(crate) use array::{Narrow, Numbers, Stored, Widths, with_slice};
pub(crate) use root::{Number, U16, U32, U64, append_root, split_root, width_of};

use crate::error::{Error, Result};

/// The bytes that [`add_checksum`] puts before a payload.
pub(crate) const CHECKSUM_LEN: usize = 4;

/// Puts a checksum before `payload`. It covers `identity` too, so that a whole record in the wrong
/// place fails as a damaged one does.
pub(crate) fn add_checksum(identity: &[u8], payload: &[u8]) -> Vec<u8> {
    [&checksum(identity, payload), payload].concat()
}

/// The payload of a checksummed record, if it is whole.
pub(crate) fn strip_checksum<'a>(identity: &[u8], record: &'a [u8]) -> Option<&'a [u8]> {
    let (stored, payload) = record.split_first_chunk()?;
    (*stored == checksum(identity, payload)).then_some(payload)
}

pub(crate) fn checksum(identity: &[u8], payload: &[u8]) -> [u8; CHECKSUM_LEN] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(identity);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}

/// The format of a store, a packed file or an exported label. What was read keeps its version, and
/// is written in it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    V1 = 1,
    /// Adds hub labels.
    V2 = 2,
    /// Adds directed graphs.
    V3 = 3,
    /// Adds separator labels.
    V4 = 4,
    /// Adds a tag and pending labels, and leaves out the labels of removed vertices.
    V5 = 5,
}

impl Version {
    const ALL: [Self; 5] = [Self::V1, Self::V2, Self::V3, Self::V4, Self::V5];
    const NEWEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// The version that the data at `path` declares; `None` for a number that no release gives out.
    pub(crate) fn declared(number: u64, path: &Path) -> Result<Option<Self>> {
        let supported = Self::NEWEST.number();
        if number > supported.into() {
            let found = u32::try_from(number).unwrap_or(u32::MAX);
            return Err(Error::NewerFormat { path: path.to_owned(), found, supported });
        }
        Ok(Self::ALL.into_iter().find(|version| number == u64::from(version.number())))
    }

    pub(crate) fn number(self) -> u32 {
        self as u32
    }
}

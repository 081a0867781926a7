//! The packed file: a header, every record in order, and the offset of each.

mod write;

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

use memmap2::Mmap;
pub(crate) use write::PackFile;
pub(super) use write::Packer;

use crate::archive::{CHECKSUM_LEN, Version, add_checksum, strip_checksum};
use crate::error::{At, Error, Result, STORE_OR_PACK};
use crate::store::format::{Key, Keyspace, Meta, Span, Spans};

enum Bytes {
    Mapped(Mmap),
    InMemory(Cow<'static, [u8]>),
}

pub(super) struct Pack {
    bytes: Bytes,
    offsets_at: usize,
    /// The position, among all records, of each keyspace's first.
    firsts: [usize; Keyspace::ALL.len()],
    checked: Spans,
}

impl Pack {
    #[allow(unsafe_code)]
    pub(super) fn open(path: &Path) -> Result<(Self, Meta)> {
        let file = File::open(path).at(path)?;
        // SAFETY: the map is sound while nobody changes the file. We only ever replace a packed
        // file by renaming another over it, and the documentation asks users to do the same.
        let map = unsafe { Mmap::map(&file) }.at(path)?;
        Self::new(Bytes::Mapped(map), path)
    }

    pub(super) fn from_bytes(bytes: Cow<'static, [u8]>, path: &Path) -> Result<(Self, Meta)> {
        Self::new(Bytes::InMemory(bytes), path)
    }

    fn new(bytes: Bytes, path: &Path) -> Result<(Self, Meta)> {
        let mut pack =
            Self { bytes, offsets_at: 0, firsts: Default::default(), checked: Spans::default() };
        let Header { version, offsets_at } = Header::read(pack.bytes(), path)?;
        pack.offsets_at = usize::try_from(offsets_at).unwrap_or(usize::MAX);
        let cut = || Error::damaged(path, "it is cut short, or its index fails its checks");
        let meta = pack
            .read(Key::META)
            .and_then(|record| Meta::decode(record, version))
            .ok_or_else(cut)?;
        if pack.bytes().len().checked_sub(pack.offsets_at).map(|len| len as u64)
            != Some(8 * (meta.record_count() + 1))
        {
            return Err(cut());
        }
        for pair in Keyspace::ALL.windows(2) {
            pack.firsts[pair[1] as usize] =
                pack.firsts[pair[0] as usize] + meta.len(pair[0]) as usize;
        }
        Keyspace::ALL
            .into_iter()
            .for_each(|keyspace| pack.checked.cover(keyspace, meta.len(keyspace)));
        Ok((pack, meta))
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped(map) => map,
            Bytes::InMemory(bytes) => bytes,
        }
    }

    /// A record that has been checked before.
    #[inline(always)]
    pub(super) fn known(&self, key: Key) -> Option<&[u8]> {
        let Span { start, len } = self.checked.get(key)?;
        self.bytes().get(start..start + len)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, key: Key) {
        self.checked.prefetch(key);
    }

    /// Finds and checks a record. A damaged offset fails the record's checksum too.
    pub(super) fn read(&self, key: Key) -> Option<&[u8]> {
        strip_checksum(&key.bytes(), self.record(key)?)
    }

    /// A record with its checksum. One that was left out is empty.
    pub(super) fn record(&self, key: Key) -> Option<&[u8]> {
        let position = self.firsts[key.keyspace as usize] + key.index as usize;
        let offsets = self.bytes().get(self.offsets_at..)?.as_chunks().0;
        let offset =
            |position: usize| usize::try_from(u64::from_le_bytes(*offsets.get(position)?)).ok();
        self.bytes().get(offset(position)?..offset(position + 1)?)
    }

    /// Remembers a payload that [`read`](Self::read) gave as checked.
    pub(super) fn keep(&self, key: Key, payload: &[u8]) {
        let start = payload.as_ptr().addr().wrapping_sub(self.bytes().as_ptr().addr());
        self.checked.set(key, Span { start, len: payload.len() });
    }
}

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

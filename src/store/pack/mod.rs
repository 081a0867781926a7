//! The packed file: a header, every record in order, and the offset of each.

mod header;
mod write;

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

use header::Header;
use memmap2::Mmap;
pub(crate) use write::PackFile;
pub(super) use write::Packer;

use crate::archive::strip_checksum;
use crate::error::{At, Error, Result};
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

    /// With its checksum. One that was left out is empty.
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

//! The packed file: a header, every record in order, and the offset of each.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};
use std::path::Path;

use memmap2::Mmap;

use super::failpoint;
use super::files::Staging;
use super::meta::Meta;
use super::record::{Key, Table};
use super::spans::{Span, Spans};
use crate::archive::{FORMAT_VERSION, SEAL_LEN, seal, unseal};
use crate::error::{At, Error, Result};

const MAGIC: &[u8; 16] = b"distoracle pack\n";

/// The magic, the format version, and the sealed position of the offsets.
const HEADER_LEN: usize = MAGIC.len() + 4 + SEAL_LEN + 8;

enum Bytes {
    Mapped(Mmap),
    Held(Cow<'static, [u8]>),
}

pub(super) struct Pack {
    bytes: Bytes,
    offsets_at: usize,
    /// The place, among all records, of each table's first.
    firsts: [usize; Table::ALL.len()],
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
        Self::new(Bytes::Held(bytes), path)
    }

    fn new(bytes: Bytes, path: &Path) -> Result<(Self, Meta)> {
        let mut pack =
            Self { bytes, offsets_at: 0, firsts: Default::default(), checked: Spans::default() };
        pack.offsets_at = read_header(pack.bytes(), path)?;
        let cut = || Error::damaged(path, "it is cut short, or its index fails its checks");
        let meta = pack.read(Key::META).and_then(Meta::decode).ok_or_else(cut)?;
        if pack.bytes().len().checked_sub(pack.offsets_at).map(|len| len as u64)
            != Some(8 * (meta.record_count() + 1))
        {
            return Err(cut());
        }
        for pair in Table::ALL.windows(2) {
            pack.firsts[pair[1] as usize] =
                pack.firsts[pair[0] as usize] + meta.len(pair[0]) as usize;
        }
        pack.checked.cover(&meta);
        Ok((pack, meta))
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped(map) => map,
            Bytes::Held(bytes) => bytes,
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
        let place = self.firsts[key.table as usize] + key.index as usize;
        let offsets = self.bytes().get(self.offsets_at..)?.as_chunks().0;
        let offset = |place: usize| usize::try_from(u64::from_le_bytes(*offsets.get(place)?)).ok();
        let (start, end) = (offset(place)?, offset(place + 1)?);
        let payload = unseal(&key.bytes(), self.bytes().get(start..end)?)?;
        self.checked.set(key, Span { start: start + SEAL_LEN, len: payload.len() });
        Some(payload)
    }
}

fn header(offsets_at: u64) -> Vec<u8> {
    let mut header = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
    header.extend(seal(&header, &offsets_at.to_le_bytes()));
    header
}

/// Whether the bytes start as a packed file does, but for one damaged byte or a cut.
fn resembles_pack(bytes: &[u8]) -> bool {
    let wrong = bytes.iter().zip(MAGIC).filter(|(found, expected)| found != expected).count();
    !bytes.is_empty() && wrong <= usize::from(bytes.len() >= HEADER_LEN)
}

fn read_header(bytes: &[u8], path: &Path) -> Result<usize> {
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

/// Writes `records`, which are all of a store's in order, and returns the file's size.
///
/// The file appears whole or not at all. It replaces only another packed file or an empty one.
pub(super) fn write<'a>(
    path: &Path,
    records: impl Iterator<Item = Result<(Key, Cow<'a, [u8]>)>>,
) -> Result<u64> {
    if let Ok(existing) = path.metadata() {
        let mut start = Vec::new();
        if existing.is_file() {
            File::open(path)
                .and_then(|file| file.take(HEADER_LEN as u64).read_to_end(&mut start))
                .at(path)?;
        }
        if !existing.is_file() || !(start.is_empty() || resembles_pack(&start)) {
            return Err(Error::NotAStore { path: path.to_owned(), expected: "packed file" });
        }
    }
    let staging = Staging::beside(path)?;
    let mut file = BufWriter::with_capacity(4 << 20, File::create(staging.draft()).at(path)?);
    file.write_all(&header(0)).at(path)?;
    let mut end = HEADER_LEN as u64;
    let mut offsets = end.to_le_bytes().to_vec();
    for record in records {
        let (key, payload) = record?;
        let sealed = seal(&key.bytes(), &payload);
        file.write_all(&sealed).at(path)?;
        end += sealed.len() as u64;
        offsets.extend(end.to_le_bytes());
    }
    failpoint::reach("packed-records", path)?;
    let finish = || {
        file.write_all(&offsets)?;
        file.rewind()?;
        file.write_all(&header(end))?;
        file.into_inner()?.sync_all()
    };
    finish().at(path)?;
    staging.publish()?;
    Ok(end + offsets.len() as u64)
}

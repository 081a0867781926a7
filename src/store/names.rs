//! Names by vertex, and vertices by name.
//!
//! A bucket of the index is a sorted list of (hash, vertex), four bytes each. The name itself is
//! compared before a vertex is returned.

use std::borrow::Cow;

use super::reader::Store;
use super::record::{Key, Table};
use crate::error::{Error, Result};
use crate::graph::{Names, Vertex, canonical, is_same_name};

const NAMES_A_BUCKET: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    hash: u32,
    pub(super) vertex: Vertex,
}

impl Slot {
    pub(super) fn new(name: &str, vertex: Vertex) -> Self {
        Self { hash: hash(name), vertex }
    }

    pub(super) fn bucket(self, buckets: u32) -> Key {
        Key {
            table: Table::NameIndex,
            index: ((u64::from(self.hash) * u64::from(buckets)) >> 32) as u32,
        }
    }

    #[inline]
    fn from_bytes(bytes: &[u8; 8]) -> Self {
        let both = u64::from_le_bytes(*bytes);
        Self { hash: both as u32, vertex: (both >> 32) as u32 }
    }
}

/// 64-bit FNV-1a, with a last multiplication to carry the final bytes into the high half.
#[inline]
fn hash(name: &str) -> u32 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    let hash = canonical(name).bytes().fold(0xCBF2_9CE4_8422_2325, step);
    ((hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

pub(super) fn bucket_count(vertices: usize) -> u32 {
    (vertices / NAMES_A_BUCKET + 1) as u32
}

pub(super) fn encode_bucket(slots: &mut [Slot]) -> Vec<u8> {
    slots.sort_unstable();
    slots.iter().flat_map(|slot| [slot.hash, slot.vertex]).flat_map(u32::to_le_bytes).collect()
}

pub(super) fn decode_bucket(bytes: &[u8]) -> Vec<Slot> {
    bytes.as_chunks().0.iter().map(Slot::from_bytes).collect()
}

impl Store {
    /// The name of a vertex. A removed vertex keeps its name, but is not found by it.
    pub(crate) fn name(&self, v: Vertex) -> Result<Cow<'_, str>> {
        self.require_number(v)?;
        let name = match self.item(Table::Names, v)? {
            Cow::Borrowed(bytes) => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            Cow::Owned(bytes) => String::from_utf8(bytes).ok().map(Cow::Owned),
        };
        name.ok_or_else(|| self.malformed(Key::block(Table::Names, v)))
    }

    /// The names of all vertex numbers.
    pub(crate) fn names(&self) -> Result<Names> {
        (0..self.meta.numbers).map(|v| self.name(v)).collect()
    }

    pub(crate) fn find(&self, name: &str) -> Result<Option<Vertex>> {
        let wanted = Slot::new(name, 0);
        let bucket = self.fetch(wanted.bucket(self.meta.name_buckets))?;
        let slots = bucket.as_chunks().0;
        // Hashes are spread evenly, so the place of this one can be guessed to within a few slots.
        let within = wanted.hash.wrapping_mul(self.meta.name_buckets);
        let mut first = ((u64::from(within) * slots.len() as u64) >> 32) as usize;
        while first > 0 && Slot::from_bytes(&slots[first - 1]).hash >= wanted.hash {
            first -= 1;
        }
        for slot in
            slots[first..].iter().map(Slot::from_bytes).take_while(|slot| slot.hash <= wanted.hash)
        {
            if slot.hash == wanted.hash
                && slot.vertex < self.meta.numbers
                && is_same_name(&self.name(slot.vertex)?, name)
            {
                return Ok(Some(slot.vertex));
            }
        }
        Ok(None)
    }

    /// The vertex with this name, or an error that suggests close names.
    #[inline]
    pub(crate) fn vertex(&self, name: &str) -> Result<Vertex> {
        match self.find(name)? {
            Some(v) => Ok(v),
            None => Err(Error::UnknownVertex {
                name: name.to_owned(),
                suggestions: self.close_names(name)?,
            }),
        }
    }

    /// Up to three names within a few typing mistakes of `name`, whatever their letter case.
    #[cold]
    fn close_names(&self, name: &str) -> Result<Vec<String>> {
        const LONGEST: usize = 200;
        let wanted = name.trim().to_lowercase();
        let length = wanted.chars().count();
        let allowed = (length / 3).min(3);
        let mut close = Vec::new();
        for v in (0..self.meta.numbers).take_while(|_| length <= LONGEST) {
            let other = self.name(v)?;
            if other.chars().count().abs_diff(length) <= allowed {
                let mistakes = strsim::osa_distance(&wanted, &other.to_lowercase());
                if mistakes <= allowed && self.find(&other)? == Some(v) {
                    close.push((mistakes, other.into_owned()));
                }
            }
        }
        close.sort_unstable();
        Ok(close.into_iter().take(3).map(|(_, name)| name).collect())
    }
}

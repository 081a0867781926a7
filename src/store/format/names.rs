//! The index from names to vertices, and that from ids to the owners of their input edges.
//!
//! A bucket of the index is a sorted list of (hash, vertex), four bytes each. The name itself is
//! compared before a vertex is returned.

use super::record::{Key, Keyspace};
use crate::graph::{Vertex, canonical};

const NAMES_A_BUCKET: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::store) struct NameSlot {
    hash: u32,
    pub(in crate::store) vertex: Vertex,
}

impl NameSlot {
    pub(in crate::store) fn new(name: &str, vertex: Vertex) -> Self {
        Self { hash: hash(name), vertex }
    }

    /// `keyspace` is an index with so many `buckets`.
    pub(in crate::store) fn bucket(self, keyspace: Keyspace, buckets: u32) -> Key {
        Key { keyspace, index: ((u64::from(self.hash) * u64::from(buckets)) >> 32) as u32 }
    }

    /// The vertices in this slot's bucket whose names have its hash.
    #[inline]
    pub(in crate::store) fn candidates(
        self,
        bucket: &[u8],
        buckets: u32,
    ) -> impl Iterator<Item = Vertex> {
        let slots = bucket.as_chunks().0;
        // Hashes are spread evenly, so the position of this one can be guessed to within a few slots.
        let within = self.hash.wrapping_mul(buckets);
        let mut first = ((u64::from(within) * slots.len() as u64) >> 32) as usize;
        while first > 0 && Self::from_bytes(&slots[first - 1]).hash >= self.hash {
            first -= 1;
        }
        let onward = slots[first..].iter().map(Self::from_bytes);
        onward
            .take_while(move |slot| slot.hash <= self.hash)
            .filter_map(move |slot| (slot.hash == self.hash).then_some(slot.vertex))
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

pub(crate) fn bucket_count(vertices: usize) -> u32 {
    (vertices / NAMES_A_BUCKET + 1) as u32
}

pub(in crate::store) fn encode_bucket(slots: &mut [NameSlot]) -> Vec<u8> {
    slots.sort_unstable();
    slots.iter().flat_map(|slot| [slot.hash, slot.vertex]).flat_map(u32::to_le_bytes).collect()
}

pub(in crate::store) fn decode_bucket(bytes: &[u8]) -> Vec<NameSlot> {
    bytes.as_chunks().0.iter().map(NameSlot::from_bytes).collect()
}

//! A store is a few keyspaces of numbered records, whether it lives in sled or in a packed file.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::error::Result;

/// The discriminant is stored, and is the order of the keyspaces in a packed file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum Keyspace {
    /// The description, and then perhaps the options that the graph was read with.
    Meta = 0,
    /// The top level's centers by slot, or the hubs by rank.
    Top = 1,
    /// One record for each side of a vertex, by its [position](super::Profile::position). Of separator labels, most are
    /// left out.
    Labels = 2,
    /// Blocks of next hops, by position.
    Hops = 3,
    /// Blocks of levels and arcs, by position.
    Arcs = 4,
    /// Blocks of names.
    Names = 5,
    /// Hash buckets that lead from a name to its vertex.
    NameIndex = 6,
    /// Blocks of tree nodes, if the store has separator labels.
    TreeNodes = 7,
    /// The schema of the input edges, if the store has any.
    Schema = 8,
    /// Blocks of input edges, by their owners.
    InputEdges = 9,
    /// Hash buckets that lead from an input edge's id to its owner.
    IdIndex = 10,
    /// The application's tag, if it has given one.
    Tag = 11,
    /// While labels are pending, a record for each edit that they lag behind.
    Backlog = 12,
}

impl Keyspace {
    pub(in crate::store) const ALL: [Self; 13] = [
        Self::Meta,
        Self::Top,
        Self::Labels,
        Self::Hops,
        Self::Arcs,
        Self::Names,
        Self::NameIndex,
        Self::TreeNodes,
        Self::Schema,
        Self::InputEdges,
        Self::IdIndex,
        Self::Tag,
        Self::Backlog,
    ];

    /// Whether its records belong to the labels, and not to the graph.
    pub(in crate::store) fn is_of_labels(self) -> bool {
        matches!(self, Self::Top | Self::Labels | Self::Hops | Self::TreeNodes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key {
    pub(crate) keyspace: Keyspace,
    pub(crate) index: u32,
}

impl Key {
    pub(in crate::store) const META: Self = Self { keyspace: Keyspace::Meta, index: 0 };
    pub(in crate::store) const READ_OPTIONS: Self = Self { keyspace: Keyspace::Meta, index: 1 };
    pub(in crate::store) const SCHEMA: Self = Self { keyspace: Keyspace::Schema, index: 0 };
    pub(in crate::store) const TAG: Self = Self { keyspace: Keyspace::Tag, index: 0 };

    #[inline(always)]
    pub(crate) fn label(position: u32) -> Self {
        Self { keyspace: Keyspace::Labels, index: position }
    }

    /// The block of `keyspace` that holds an item.
    pub(crate) fn block(keyspace: Keyspace, item: u32) -> Self {
        Self { keyspace, index: item / BLOCK as u32 }
    }

    /// The key of one tree node in a cache of expanded ones. A store has them in [blocks](Self::block).
    #[inline(always)]
    pub(crate) fn tree_node(v: u32) -> Self {
        Self { keyspace: Keyspace::TreeNodes, index: v }
    }

    /// Big-endian, so that sled keeps neighbouring vertices together.
    pub(in crate::store) fn bytes(self) -> [u8; 5] {
        let [a, b, c, d] = self.index.to_be_bytes();
        [self.keyspace as u8, a, b, c, d]
    }

    pub(in crate::store) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&keyspace, index) = bytes.split_first()?;
        let index = u32::from_be_bytes(index.try_into().ok()?);
        Some(Self { keyspace: *Keyspace::ALL.get(usize::from(keyspace))?, index })
    }
}

/// Some records' payloads.
pub(in crate::store) type RecordMap = BTreeMap<Key, Vec<u8>>;

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "record {} of {:?}", self.index, self.keyspace)
    }
}

/// Where the records of a new generation go, from any thread.
pub(crate) trait Records: Sync {
    /// Whether they should come nearly in order. Otherwise each thread keeps to a range of its own.
    fn likes_order(&self) -> bool {
        false
    }

    fn put(&self, key: Key, payload: &[u8]) -> Result<()>;

    /// Says that there is no such record.
    fn leave_out(&self, _key: Key) -> Result<()> {
        Ok(())
    }
}

/// The items in a block. sled charges by the record, so small items share one.
pub(crate) const BLOCK: usize = 32;

const ENDS_LEN: usize = 4 * BLOCK;

/// Builds a block: where each item ends, then the items.
pub(crate) struct BlockWriter {
    bytes: Vec<u8>,
    items: usize,
}

impl BlockWriter {
    pub(crate) fn new() -> Self {
        Self { bytes: vec![0; ENDS_LEN], items: 0 }
    }

    pub(crate) fn push(&mut self, item: &[u8]) {
        self.bytes.extend_from_slice(item);
        let end = (self.bytes.len() - ENDS_LEN) as u32;
        self.bytes[4 * self.items..][..4].copy_from_slice(&end.to_le_bytes());
        self.items += 1;
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        (self.items..BLOCK).for_each(|_| self.push(&[]));
        self.bytes
    }
}

/// An item of a block; `None` if the block is malformed.
#[inline(always)]
pub(crate) fn item_of(block: Cow<'_, [u8]>, item: u32) -> Option<Cow<'_, [u8]>> {
    let range = item_range(&block, item)?;
    Some(match block {
        Cow::Borrowed(block) => Cow::Borrowed(&block[range]),
        Cow::Owned(block) => Cow::Owned(block[range].to_vec()),
    })
}

/// Where an item lies in its block; `None` if the block is malformed.
#[inline]
pub(crate) fn item_range(block: &[u8], item: u32) -> Option<std::ops::Range<usize>> {
    let ends = block.get(..ENDS_LEN)?.as_chunks().0;
    let end_of = |at: usize| ENDS_LEN.saturating_add(u32::from_le_bytes(ends[at]) as usize);
    let at = item as usize % BLOCK;
    let range = at.checked_sub(1).map_or(ENDS_LEN, end_of)..end_of(at);
    block.get(range.clone()).map(|_| range)
}

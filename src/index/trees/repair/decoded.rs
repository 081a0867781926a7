//! The labels that a repair has *opened*: decoded from the store when first needed, and then edited here.

use crate::distance::INFINITY;
use crate::error::{Error, Result};
use crate::graph::{Side, Vertex};
use crate::index::entry::TreeEntry;
use crate::index::labels::Labels;
use crate::index::trees::hops::tree_entries;
use crate::store::{Hierarchy, Store, StoredGraph};

/// A vertex's place in one center's tree. With an infinite distance it has none.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Hop {
    pub(crate) parent: Vertex,
    pub(crate) distance: u64,
}

/// What mending a cluster needs of one side's labels. Bunches and hubs each keep them their own way.
pub(crate) trait DecodedLabels<'a>: Sync {
    type Label;
    /// Where a center's entries are kept.
    type Center: Copy;

    fn new(dirty_set: DirtySet<'a>) -> Self;

    /// A rebuild takes as long as mending so many of all `labels`.
    fn break_even(labels: u64) -> u64;

    fn dirty_set(&self) -> &DirtySet<'a>;

    fn dirty_set_mut(&mut self) -> &mut DirtySet<'a>;

    fn center(&self, vertex: Vertex) -> Self::Center;

    fn decode(&mut self, v: Vertex) -> LabelIndex;

    fn get(&mut self, v: Vertex) -> &Self::Label;

    fn entry(&mut self, v: Vertex, center: Self::Center) -> Option<Hop>;

    /// Gives `v` a path to a center, or with an infinite distance takes it away.
    fn set(&mut self, v: Vertex, center: Self::Center, hop: Hop);

    /// Replaces `entries` with all of a label. That is quickest in the order of the positions.
    fn gather(&self, at: LabelIndex, entries: &mut Vec<TreeEntry>);

    /// The distance to a center, or [`INFINITY`].
    #[inline]
    fn distance(&mut self, v: Vertex, center: Self::Center) -> u64 {
        self.entry(v, center).map_or(INFINITY, |hop| hop.distance)
    }

    /// Marks the label of `v` as dirty.
    #[inline]
    fn touch(&mut self, v: Vertex) -> LabelIndex {
        let at = self.decode(v);
        self.dirty_set_mut().mark_dirty(at);
        at
    }
}

#[derive(Clone, Copy)]
pub(crate) struct DecodedEntry {
    pub(crate) key: u32,
    pub(crate) parent: Vertex,
    pub(crate) distance: u64,
}

pub(crate) struct SortedEntries {
    entries: Vec<DecodedEntry>,
    /// Where the last key was sought. The next is mostly the same, or the one after it.
    cursor: usize,
}

impl SortedEntries {
    pub(crate) fn new(mut entries: Vec<DecodedEntry>) -> Self {
        entries.sort_unstable_by_key(|entry| entry.key);
        Self { entries, cursor: 0 }
    }

    /// The position of the first entry whose key is not below `key`.
    #[inline(always)]
    fn seek(&mut self, key: u32) -> usize {
        let (passed, ahead) = self.entries.split_at(self.cursor);
        if passed.last().is_some_and(|entry| entry.key >= key) {
            self.cursor = passed.partition_point(|entry| entry.key < key);
        } else {
            self.cursor += ahead.iter().take_while(|entry| entry.key < key).count();
        }
        self.cursor
    }

    #[inline]
    pub(crate) fn hop(&mut self, key: u32) -> Option<Hop> {
        let position = self.seek(key);
        let entry = self.entries.get(position).filter(|entry| entry.key == key)?;
        Some(Hop { parent: entry.parent, distance: entry.distance })
    }

    #[inline]
    pub(crate) fn set(&mut self, key: u32, Hop { parent, distance }: Hop) {
        let (position, entry) = (self.seek(key), DecodedEntry { key, parent, distance });
        match self.entries.get_mut(position).filter(|old| old.key == key) {
            Some(old) if distance != INFINITY => *old = entry,
            Some(_) => _ = self.entries.remove(position),
            None if distance != INFINITY => {
                // Doubling would double the memory of a repair.
                if self.entries.len() == self.entries.capacity() {
                    self.entries.reserve_exact(self.entries.len() / 8 + 4);
                }
                self.entries.insert(position, entry);
            }
            None => {}
        }
    }
}

impl std::ops::Deref for SortedEntries {
    type Target = [DecodedEntry];

    #[inline]
    fn deref(&self) -> &[DecodedEntry] {
        &self.entries
    }
}

/// The position of a label among the open ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LabelIndex(pub(crate) usize);

pub(crate) struct Decoded {
    pub(crate) vertex: Vertex,
    pub(crate) entries_before: usize,
    is_dirty: bool,
}

pub(crate) struct DirtySet<'a> {
    pub(crate) store: &'a Store,
    old_graph: &'a StoredGraph,
    pub(crate) hierarchy: &'a Hierarchy,
    side: Side,
    /// By vertex, one more than its position, or 0.
    positions: Vec<u32>,
    decoded: Vec<Decoded>,
    /// The labels whose entries or next hops may have changed.
    pub(crate) dirty: Vec<LabelIndex>,
    /// The stored entries of the open labels, and of the dirty ones.
    decoded_entries: u64,
    dirty_entries: u64,
    /// Searches cannot fail midway, so a label that cannot be read is empty and its error waits here.
    failure: Option<Error>,
}

impl<'a> DirtySet<'a> {
    pub(crate) fn new(
        store: &'a Store,
        old_graph: &'a StoredGraph,
        hierarchy: &'a Hierarchy,
        side: Side,
    ) -> Self {
        let positions = vec![0; hierarchy.vertex_count()];
        Self {
            store,
            old_graph,
            hierarchy,
            side,
            positions,
            decoded: Vec::new(),
            dirty: Vec::new(),
            decoded_entries: 0,
            dirty_entries: 0,
            failure: None,
        }
    }

    #[inline]
    pub(crate) fn find(&self, v: Vertex) -> Option<LabelIndex> {
        (self.positions[v as usize] as usize).checked_sub(1).map(LabelIndex)
    }

    /// Gives `v` the next position. Returns its stored entries, or `None` if it is new.
    pub(crate) fn admit(&mut self, vertex: Vertex) -> (LabelIndex, Option<Vec<TreeEntry>>) {
        let is_stored = self.old_graph.adjacency.vertices().contains(&vertex);
        let read = is_stored.then(|| {
            tree_entries(Labels::required(self.store)?, vertex, self.side, self.old_graph)
        });
        let entries = read.and_then(|read| read.map_err(|error| self.failure = Some(error)).ok());
        let entries_before = entries.as_ref().map_or(0, Vec::len);
        self.decoded_entries += entries_before as u64;
        self.decoded.push(Decoded { vertex, entries_before, is_dirty: false });
        self.positions[vertex as usize] = self.decoded.len() as u32;
        (LabelIndex(self.decoded.len() - 1), entries)
    }

    #[inline]
    pub(super) fn mark_dirty(&mut self, at: LabelIndex) {
        if !std::mem::replace(&mut self.decoded[at.0].is_dirty, true) {
            self.dirty.push(at);
            self.dirty_entries += self.decoded[at.0].entries_before as u64;
        }
    }

    pub(crate) fn decoded(&self, at: LabelIndex) -> &Decoded {
        &self.decoded[at.0]
    }

    /// About the bytes that the labels take. An open entry is also in the cache. A changed one is in the patch too,
    /// beside the record that it replaces.
    pub(crate) fn memory(&self) -> u64 {
        24 * self.decoded_entries + 16 * self.dirty_entries + 128 * self.decoded.len() as u64
    }

    pub(crate) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}

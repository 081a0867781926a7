//! The labels that a repair works on. Each is decoded from the store when it is first needed, and then edited here.

use crate::distance::INFINITY;
use crate::error::{Error, Result};
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::entry::TreeEntry;
use crate::index::label::LabelRef;
use crate::index::labels::Labels;
use crate::index::trees::hops::tree_entries;
use crate::index::trees::records::Encode;
use crate::store::{Counts, EditedArcs, Hierarchy, Meta, Store, StoredGraph};

/// A vertex's place in one center's tree. With an infinite distance it has none.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Hop {
    pub(crate) parent: Vertex,
    pub(crate) distance: u64,
}

impl Hop {
    pub(crate) const NONE: Self = Self { parent: NO_VERTEX, distance: INFINITY };
}

/// The decoded labels of one side, in the order in which they were first needed. Bunches and hub labels each have a
/// layout of their own.
pub(crate) trait DecodedLabels: Sync {
    type Label;
    /// Where a center's entries are kept.
    type Center: Copy;

    fn new(counts: Counts, hierarchy: &Hierarchy) -> Self;

    fn encoder<'a>(meta: &Meta, hierarchy: &'a Hierarchy, graph: &'a EditedArcs) -> impl Encode;

    fn center(&self, hierarchy: &Hierarchy, vertex: Vertex) -> Self::Center;

    /// Adds the next label. A new vertex has no stored entries.
    fn push(&mut self, hierarchy: &Hierarchy, stored: Option<&[TreeEntry]>);

    fn label(&self, at: LabelIndex) -> &Self::Label;

    fn entry(&mut self, at: LabelIndex, center: Self::Center) -> Option<Hop>;

    /// Gives a label a path to a center, or with an infinite distance takes it away.
    fn set(&mut self, at: LabelIndex, center: Self::Center, hop: Hop);

    /// Replaces `entries` with all of a label. This is quickest if labels are taken in order.
    fn gather(&self, hierarchy: &Hierarchy, at: LabelIndex, entries: &mut Vec<TreeEntry>);
}

#[derive(Clone, Copy)]
pub(crate) struct DecodedEntry {
    pub(crate) key: u32,
    pub(crate) parent: Vertex,
    pub(crate) distance: u64,
}

impl DecodedEntry {
    /// `center` is the vertex that its key stands for.
    pub(crate) fn toward(self, center: Vertex) -> TreeEntry {
        TreeEntry { center, parent: self.parent, distance: self.distance }
    }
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

/// The position of a label among the decoded ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LabelIndex(pub(crate) usize);

/// The vertex that a decoded label belongs to.
pub(crate) struct Owner {
    pub(crate) vertex: Vertex,
    pub(crate) entries_before: usize,
    is_dirty: bool,
}

/// Decodes the labels of one side on demand, and tracks which of them have changed.
pub(crate) struct DirtySet<'a, L> {
    pub(crate) decoded: L,
    stored: Labels<'a>,
    old_graph: &'a StoredGraph,
    hierarchy: &'a Hierarchy,
    side: Side,
    /// By vertex, one more than the position of its label, or 0 if that is not decoded.
    positions: Vec<u32>,
    owners: Vec<Owner>,
    /// The labels whose entries or next hops may have changed.
    pub(crate) dirty: Vec<LabelIndex>,
    /// The stored entries of the decoded labels, and of the dirty ones.
    decoded_entries: u64,
    dirty_entries: u64,
    /// Searches cannot fail midway, so a label that cannot be read is empty and its error waits here.
    failure: Option<Error>,
}

impl<'a, L: DecodedLabels> DirtySet<'a, L> {
    pub(super) fn new(store: &'a Store, hierarchy: &'a Hierarchy, side: Side) -> Result<Self> {
        Ok(Self {
            decoded: L::new(store.meta().counts, hierarchy),
            stored: Labels::required(store)?,
            old_graph: store.graph()?,
            hierarchy,
            side,
            positions: vec![0; hierarchy.vertex_count()],
            owners: Vec::new(),
            dirty: Vec::new(),
            decoded_entries: 0,
            dirty_entries: 0,
            failure: None,
        })
    }

    #[inline]
    pub(crate) fn decode(&mut self, v: Vertex) -> LabelIndex {
        let known = (self.positions[v as usize] as usize).checked_sub(1);
        known.map_or_else(|| self.read(v), LabelIndex)
    }

    /// Reads a label where it is stored, which is much quicker than decoding it for a single look. `None` if it has to
    /// be decoded, or has been.
    #[inline(always)]
    pub(crate) fn in_place<T>(&self, v: Vertex, read: impl FnOnce(LabelRef) -> T) -> Option<T> {
        let is_stored = self.positions[v as usize] == 0 && v < self.stored.store.meta().id_count;
        is_stored.then(|| self.stored.with(v, self.side, read).ok())?
    }

    #[cold]
    fn read(&mut self, vertex: Vertex) -> LabelIndex {
        let is_stored = self.old_graph.adjacency.vertices().contains(&vertex);
        let read = is_stored.then(|| tree_entries(self.stored, vertex, self.side, self.old_graph));
        let entries = read.and_then(|read| read.map_err(|error| self.failure = Some(error)).ok());
        let entries_before = entries.as_ref().map_or(0, Vec::len);
        self.decoded.push(self.hierarchy, entries.as_deref());
        self.decoded_entries += entries_before as u64;
        self.owners.push(Owner { vertex, entries_before, is_dirty: false });
        self.positions[vertex as usize] = self.owners.len() as u32;
        LabelIndex(self.owners.len() - 1)
    }

    #[inline]
    pub(crate) fn center(&self, vertex: Vertex) -> L::Center {
        self.decoded.center(self.hierarchy, vertex)
    }

    #[inline]
    pub(crate) fn get(&mut self, v: Vertex) -> &L::Label {
        let at = self.decode(v);
        self.decoded.label(at)
    }

    #[inline]
    pub(crate) fn entry(&mut self, v: Vertex, center: L::Center) -> Option<Hop> {
        let at = self.decode(v);
        self.decoded.entry(at, center)
    }

    /// The distance to a center, or [`INFINITY`].
    #[inline]
    pub(crate) fn distance(&mut self, v: Vertex, center: L::Center) -> u64 {
        self.entry(v, center).map_or(INFINITY, |hop| hop.distance)
    }

    #[inline]
    pub(super) fn set(&mut self, v: Vertex, center: L::Center, hop: Hop) {
        let at = self.touch(v);
        self.decoded.set(at, center, hop);
    }

    /// Marks the label of `v` as dirty.
    #[inline]
    pub(crate) fn touch(&mut self, v: Vertex) -> LabelIndex {
        let at = self.decode(v);
        if !std::mem::replace(&mut self.owners[at.0].is_dirty, true) {
            self.dirty.push(at);
            self.dirty_entries += self.owners[at.0].entries_before as u64;
        }
        at
    }

    pub(crate) fn owner(&self, at: LabelIndex) -> &Owner {
        &self.owners[at.0]
    }

    /// About the bytes that the labels take. A decoded entry is also in the cache. A changed one is in the patch too,
    /// beside the record that it replaces.
    pub(super) fn memory(&self) -> u64 {
        24 * self.decoded_entries + 16 * self.dirty_entries + 128 * self.owners.len() as u64
    }

    /// Fails if a label could not be read.
    pub(crate) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}

//! Which labels of one side are open, and which of those have changed.

use crate::error::{Error, Result};
use crate::graph::{Side, Vertex};
use crate::method::{Hierarchy, StoredGraph};
use crate::store::{Store, TreeEntry};

/// The position of a label among the open ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::update::repair) struct OpenIndex(pub(super) usize);

pub(in crate::update::repair) struct Opened {
    pub(in crate::update::repair) vertex: Vertex,
    pub(in crate::update::repair) entries_before: usize,
    is_dirty: bool,
}

pub(in crate::update::repair) struct Ledger<'a> {
    pub(super) store: &'a Store,
    old_graph: &'a StoredGraph,
    pub(super) hierarchy: &'a Hierarchy,
    side: Side,
    /// By vertex, one more than its position, or 0.
    positions: Vec<u32>,
    opened: Vec<Opened>,
    /// The labels whose entries or next hops may have changed.
    pub(in crate::update::repair) dirty: Vec<OpenIndex>,
    /// The stored entries of the open labels, and of the dirty ones.
    open_entries: u64,
    dirty_entries: u64,
    /// Searches cannot fail midway, so a label that cannot be read is empty and its error waits here.
    failure: Option<Error>,
}

impl<'a> Ledger<'a> {
    pub(in crate::update::repair) fn new(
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
            opened: Vec::new(),
            dirty: Vec::new(),
            open_entries: 0,
            dirty_entries: 0,
            failure: None,
        }
    }

    #[inline]
    pub(super) fn find(&self, v: Vertex) -> Option<OpenIndex> {
        (self.positions[v as usize] as usize).checked_sub(1).map(OpenIndex)
    }

    /// Gives `v` the next position. Returns its stored entries, or `None` if it is new.
    pub(super) fn admit(&mut self, vertex: Vertex) -> (OpenIndex, Option<Vec<TreeEntry>>) {
        let is_stored = self.old_graph.adjacency.vertices().contains(&vertex);
        let read = is_stored.then(|| self.store.tree_entries(vertex, self.side, self.old_graph));
        let entries = read.and_then(|read| read.map_err(|error| self.failure = Some(error)).ok());
        let entries_before = entries.as_ref().map_or(0, Vec::len);
        self.open_entries += entries_before as u64;
        self.opened.push(Opened { vertex, entries_before, is_dirty: false });
        self.positions[vertex as usize] = self.opened.len() as u32;
        (OpenIndex(self.opened.len() - 1), entries)
    }

    #[inline]
    pub(super) fn mark_dirty(&mut self, at: OpenIndex) {
        if !std::mem::replace(&mut self.opened[at.0].is_dirty, true) {
            self.dirty.push(at);
            self.dirty_entries += self.opened[at.0].entries_before as u64;
        }
    }

    pub(in crate::update::repair) fn opened(&self, at: OpenIndex) -> &Opened {
        &self.opened[at.0]
    }

    /// About the bytes that the labels take. An open entry is also in the cache. A changed one is in the patch too,
    /// beside the record that it replaces.
    pub(in crate::update::repair) fn memory(&self) -> u64 {
        24 * self.open_entries + 16 * self.dirty_entries + 128 * self.opened.len() as u64
    }

    pub(in crate::update::repair) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}

//! The labels that a repair has *opened*: decoded from the store when first needed, and then edited here.
//!
//! With Thorup-Zwick labels, a far-reaching change mends one top-level cluster after another over the
//! same vertices. Those entries are kept in one column for each center, so that the work on one cluster
//! reads contiguous memory.

use crate::distance::INFINITY;
use crate::error::{Error, Result};
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::method::{Encoding, Hierarchy, StoredGraph};
use crate::store::{Store, TreeEntry};

/// A [`TreeEntry`] in its center's column. The distance is infinite where there is none.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Cell {
    parent: Vertex,
    distance: u64,
}

const EMPTY: Cell = Cell { parent: NO_VERTEX, distance: INFINITY };

/// A [`TreeEntry`] in an open label.
#[derive(Clone, Copy)]
pub(super) struct OpenEntry {
    /// A hub's rank, or another center's vertex. Clusters are mended in this order.
    pub(super) key: u32,
    pub(super) parent: Vertex,
    pub(super) distance: u64,
}

/// A center, and where its entries are kept.
#[derive(Clone, Copy)]
pub(super) struct Center {
    pub(super) vertex: Vertex,
    key: u32,
    column: Option<usize>,
}

/// The position of a label among the open ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OpenIndex(usize);

pub(super) struct OpenLabel {
    pub(super) vertex: Vertex,
    /// Those that are in no column, sorted by key.
    pub(super) entries: Vec<OpenEntry>,
    /// Where the last key was sought. The next is mostly the same, or the one after it.
    cursor: usize,
    /// For each level, the distance to the nearest center above it, which is always in the label.
    /// The level's own centers must be nearer.
    pub(super) limits: Vec<u64>,
    pub(super) entries_before: usize,
}

impl OpenLabel {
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
}

pub(super) struct OpenLabels<'a> {
    store: &'a Store,
    old_graph: &'a StoredGraph,
    hierarchy: &'a Hierarchy,
    side: Side,
    has_hubs: bool,
    /// By vertex, one more than its position, or 0.
    positions: Vec<u32>,
    labels: Vec<OpenLabel>,
    /// By slot and position. There are none where most top-level centers are in few labels.
    columns: Vec<Vec<Cell>>,
    is_dirty: Vec<bool>,
    /// The labels whose entries or next hops may have changed.
    pub(super) dirty: Vec<OpenIndex>,
    /// Searches cannot fail midway, so a label that cannot be read is empty and its error waits here.
    failure: Option<Error>,
}

impl<'a> OpenLabels<'a> {
    pub(super) fn new(
        store: &'a Store,
        old_graph: &'a StoredGraph,
        hierarchy: &'a Hierarchy,
        side: Side,
    ) -> Self {
        let (meta, slots) = (store.meta(), hierarchy.top().len());
        let has_columns = match meta.profile.encoding() {
            Encoding::Bunch => slots as u64 * meta.counts.vertices <= 4 * meta.counts.entries,
            Encoding::Hubs => false,
        };
        Self {
            store,
            old_graph,
            hierarchy,
            side,
            has_hubs: meta.profile.encoding() == Encoding::Hubs,
            positions: vec![0; hierarchy.vertex_count()],
            labels: Vec::new(),
            columns: vec![Vec::new(); if has_columns { slots } else { 0 }],
            is_dirty: Vec::new(),
            dirty: Vec::new(),
            failure: None,
        }
    }

    pub(super) fn center(&self, vertex: Vertex) -> Center {
        let is_top = !self.has_hubs && self.is_in_columns(self.hierarchy.level(vertex));
        let key = if self.has_hubs { self.hierarchy.rank(vertex) } else { vertex };
        Center { vertex, key, column: is_top.then(|| self.hierarchy.top_slot(vertex)) }
    }

    fn in_tree(&self, &OpenEntry { key, parent, distance }: &OpenEntry) -> TreeEntry {
        let center = if self.has_hubs { self.hierarchy.top()[key as usize] } else { key };
        TreeEntry { center, parent, distance }
    }

    #[inline]
    pub(super) fn open(&mut self, v: Vertex) -> OpenIndex {
        if self.positions[v as usize] == 0 {
            self.read(v);
        }
        OpenIndex(self.positions[v as usize] as usize - 1)
    }

    #[inline]
    pub(super) fn get(&mut self, v: Vertex) -> &OpenLabel {
        let at = self.open(v);
        &self[at]
    }

    #[inline]
    pub(super) fn entry(
        &mut self,
        v: Vertex,
        Center { vertex: center, key, column }: Center,
    ) -> Option<TreeEntry> {
        let OpenIndex(at) = self.open(v);
        let Some(column) = column else {
            let position = self.labels[at].seek(key);
            let entry = self.labels[at].entries.get(position).filter(|entry| entry.key == key)?;
            return Some(TreeEntry { center, parent: entry.parent, distance: entry.distance });
        };
        let Cell { parent, distance } = self.columns[column][at];
        (distance != INFINITY).then_some(TreeEntry { center, parent, distance })
    }

    /// The distance to a center, or [`INFINITY`].
    #[inline]
    pub(super) fn distance(&mut self, v: Vertex, center: Center) -> u64 {
        self.entry(v, center).map_or(INFINITY, |entry| entry.distance)
    }

    /// Gives `v` a path to a center, or with an infinite distance takes it away.
    #[inline]
    pub(super) fn set(&mut self, v: Vertex, center: Center, parent: Vertex, distance: u64) {
        let OpenIndex(at) = self.touch(v);
        if let Some(column) = center.column {
            self.columns[column][at] = Cell { parent, distance };
            return;
        }
        let (key, position) = (center.key, self.labels[at].seek(center.key));
        let (entries, entry) = (&mut self.labels[at].entries, OpenEntry { key, parent, distance });
        match entries.get_mut(position).filter(|old| old.key == key) {
            Some(old) if distance != INFINITY => *old = entry,
            Some(_) => _ = entries.remove(position),
            None if distance != INFINITY => entries.insert(position, entry),
            None => {}
        }
    }

    /// Marks the label of `v` as dirty.
    #[inline]
    pub(super) fn touch(&mut self, v: Vertex) -> OpenIndex {
        let at = self.open(v);
        if !std::mem::replace(&mut self.is_dirty[at.0], true) {
            self.dirty.push(at);
        }
        at
    }

    /// All of a label, its columns included. That is quickest in the order of the positions.
    pub(super) fn gather(&self, OpenIndex(at): OpenIndex, entries: &mut Vec<TreeEntry>) {
        let cells = self.columns.iter().zip(self.hierarchy.top()).map(|(column, &center)| {
            TreeEntry { center, parent: column[at].parent, distance: column[at].distance }
        });
        entries.clear();
        entries.extend(cells.filter(|entry| entry.distance != INFINITY));
        entries.extend(self.labels[at].entries.iter().map(|entry| self.in_tree(entry)));
    }

    /// The entries of one level.
    pub(super) fn gather_level(&self, at: OpenIndex, level: u8, entries: &mut Vec<TreeEntry>) {
        if self.is_in_columns(level) {
            self.gather(at, entries);
        } else {
            entries.clear();
            entries.extend(self[at].entries.iter().map(|entry| self.in_tree(entry)));
        }
        entries.retain(|entry| self.hierarchy.level(entry.center) == level);
    }

    /// The limit of `level` as the label is now, given that the one above is up to date.
    pub(super) fn limit(&self, at: OpenIndex, level: u8) -> u64 {
        let Some(&above) = self[at].limits.get(usize::from(level) + 1) else { return INFINITY };
        if self.is_in_columns(level + 1) {
            return self.columns.iter().map(|column| column[at.0].distance).fold(above, u64::min);
        }
        let entries =
            self[at].entries.iter().filter(|entry| self.hierarchy.level(entry.key) == level + 1);
        entries.map(|entry| entry.distance).fold(above, u64::min)
    }

    fn is_in_columns(&self, level: u8) -> bool {
        !self.columns.is_empty() && level == self.hierarchy.top_level()
    }

    pub(super) fn open_count(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    #[cold]
    fn read(&mut self, vertex: Vertex) {
        // A new vertex starts with no room on any level, so each level sees its limit grow.
        let limits = vec![0; self.hierarchy.levels().into()];
        self.labels.push(OpenLabel {
            vertex,
            entries: Vec::new(),
            cursor: 0,
            limits,
            entries_before: 0,
        });
        self.columns.iter_mut().for_each(|column| column.push(EMPTY));
        self.is_dirty.push(false);
        self.positions[vertex as usize] = self.labels.len() as u32;
        if self.old_graph.adjacency.vertices().contains(&vertex)
            && let Err(error) = self.decode(OpenIndex(self.labels.len() - 1))
        {
            self.failure = Some(error);
        }
    }

    fn decode(&mut self, at: OpenIndex) -> Result<()> {
        let Self { store, old_graph, hierarchy, .. } = *self;
        let v = self[at].vertex;
        let stored = store.tree_entries(v, self.side, old_graph)?;
        let mut entries = Vec::with_capacity(stored.len().saturating_sub(self.columns.len()) + 4);
        for &TreeEntry { center, parent, distance } in &stored {
            match self.center(center) {
                Center { column: Some(column), .. } => {
                    self.columns[column][at.0] = Cell { parent, distance }
                }
                Center { key, .. } => entries.push(OpenEntry { key, parent, distance }),
            }
        }
        entries.sort_unstable_by_key(|entry| entry.key);
        (self[at].entries, self[at].entries_before) = (entries, stored.len());
        for level in (0..hierarchy.levels()).rev() {
            self[at].limits[usize::from(level)] = self.limit(at, level);
        }
        Ok(())
    }
}

impl std::ops::Index<OpenIndex> for OpenLabels<'_> {
    type Output = OpenLabel;

    #[inline]
    fn index(&self, OpenIndex(at): OpenIndex) -> &OpenLabel {
        &self.labels[at]
    }
}

impl std::ops::IndexMut<OpenIndex> for OpenLabels<'_> {
    fn index_mut(&mut self, OpenIndex(at): OpenIndex) -> &mut OpenLabel {
        &mut self.labels[at]
    }
}

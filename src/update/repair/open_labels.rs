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

/// A center, and where its entries are kept.
#[derive(Clone, Copy)]
pub(super) struct Center {
    pub(super) vertex: Vertex,
    column: Option<usize>,
}

/// The position of a label among the open ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OpenIndex(usize);

pub(super) struct OpenLabel {
    pub(super) vertex: Vertex,
    /// Those that are in no column, sorted by center.
    pub(super) entries: Vec<TreeEntry>,
    /// For each level, the distance to the nearest center above it, which is always in the label.
    /// The level's own centers must be nearer.
    pub(super) limits: Vec<u64>,
    pub(super) entries_before: usize,
}

pub(super) struct OpenLabels<'a> {
    store: &'a Store,
    old_graph: &'a StoredGraph,
    hierarchy: &'a Hierarchy,
    side: Side,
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
            positions: vec![0; hierarchy.vertex_count()],
            labels: Vec::new(),
            columns: vec![Vec::new(); if has_columns { slots } else { 0 }],
            is_dirty: Vec::new(),
            dirty: Vec::new(),
            failure: None,
        }
    }

    pub(super) fn center(&self, vertex: Vertex) -> Center {
        let is_top = self.is_in_columns(self.hierarchy.level(vertex));
        Center { vertex, column: is_top.then(|| self.hierarchy.top_slot(vertex)) }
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
        Center { vertex: center, column }: Center,
    ) -> Option<TreeEntry> {
        let OpenIndex(at) = self.open(v);
        let Some(column) = column else {
            let entries = &self.labels[at].entries;
            return entries
                .binary_search_by_key(&center, |entry| entry.center)
                .ok()
                .map(|position| entries[position]);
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
        let entries = &mut self.labels[at].entries;
        let position = entries.partition_point(|entry| entry.center < center.vertex);
        let replaced =
            usize::from(entries.get(position).is_some_and(|entry| entry.center == center.vertex));
        let entry = TreeEntry { center: center.vertex, parent, distance };
        entries.splice(position..position + replaced, (distance != INFINITY).then_some(entry));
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
        entries.extend_from_slice(&self.labels[at].entries);
    }

    /// The entries of one level.
    pub(super) fn gather_level(&self, at: OpenIndex, level: u8, entries: &mut Vec<TreeEntry>) {
        if self.is_in_columns(level) {
            self.gather(at, entries);
        } else {
            entries.clone_from(&self[at].entries);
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
            self[at].entries.iter().filter(|entry| self.hierarchy.level(entry.center) == level + 1);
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
        self.labels.push(OpenLabel { vertex, entries: Vec::new(), limits, entries_before: 0 });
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
        let mut entries = store.tree_entries(v, self.side, old_graph)?;
        self[at].entries_before = entries.len();
        entries.retain(|&TreeEntry { center, parent, distance }| {
            let column = self.center(center).column;
            column.map(|column| self.columns[column][at.0] = Cell { parent, distance }).is_none()
        });
        entries.sort_unstable_by_key(|entry| entry.center);
        self[at].entries = entries.as_slice().into();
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

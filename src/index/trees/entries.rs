//! A vertex's label and next hops, decoded together.

use std::collections::VecDeque;

use foldhash::HashSet;

use super::hops::Hops;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, NO_VERTEX, Side, Vertex};
use crate::index::entry::{CenterKey, StoredEntry};
use crate::index::separators::TreeNodes;
use crate::store::{Store, StoredGraph};

/// A label's entry, seen as a node in the shortest-path tree of its center.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeEntry {
    pub(crate) center: Vertex,
    /// The next vertex toward the center; [`NO_VERTEX`] at the center itself.
    pub(crate) parent: Vertex,
    pub(crate) distance: u64,
}

impl Store {
    /// The entries of `v`, in its label's order. `graph` is this generation's.
    pub(crate) fn tree_entries(
        &self,
        v: Vertex,
        side: Side,
        graph: &StoredGraph,
    ) -> Result<Vec<TreeEntry>> {
        if self.has_separators() {
            return self.separator_entries(v, side, graph);
        }
        let (label, hops, arcs) =
            (self.label(v, side)?, self.hops(v, side)?, graph.adjacency.side(side).arcs(v));
        let decode = |stored: StoredEntry| {
            let center = match stored.center {
                CenterKey::Top(slot) | CenterKey::Hub(slot) => {
                    *graph.hierarchy.top().get(slot as usize)?
                }
                CenterKey::Lower(center) => {
                    Some(center).filter(|&center| center < self.meta.id_count)?
                }
            };
            let parent = if center == v {
                NO_VERTEX
            } else {
                arcs.get(Hops(&hops).port(stored.position)?)?.head
            };
            Some(TreeEntry { center, parent, distance: stored.distance })
        };
        let entries: Option<_> = self.parse(&label)?.entries().into_iter().map(decode).collect();
        entries.ok_or_else(|| self.damaged("a center or a next hop is no vertex"))
    }

    /// Separator labels keep no next hops, so those are found from the labels of the neighbours.
    fn separator_entries(
        &self,
        v: Vertex,
        side: Side,
        graph: &StoredGraph,
    ) -> Result<Vec<TreeEntry>> {
        let entry = |stored: StoredEntry| {
            let center = self.center(stored.center)?;
            let parent = if center == v {
                NO_VERTEX
            } else {
                self.next_hop(v, side, center, stored, graph)?
            };
            Ok(TreeEntry { center, parent, distance: stored.distance })
        };
        self.parse(&self.label(v, side)?)?.entries().into_iter().map(entry).collect()
    }

    /// Over arcs of no length it takes the fewest steps to the center or to a nearer vertex, so that the hops
    /// never run in a circle.
    fn next_hop(
        &self,
        v: Vertex,
        side: Side,
        center: Vertex,
        entry: StoredEntry,
        graph: &StoredGraph,
    ) -> Result<Vertex> {
        // Each vertex that is as far from the center as `v`, with the first hop toward it.
        let (mut level, mut seen) = (VecDeque::from([(v, None)]), HashSet::default());
        while let Some((from, first)) = level.pop_front() {
            for &HalfEdge { head, weight } in graph.adjacency.side(side).arcs(from) {
                let onward = self.separator_label(&self.label(head, side)?)?.entry(entry.position);
                if onward.saturating_add(weight) != entry.distance {
                    continue;
                } else if weight > 0 || head == center {
                    return Ok(first.unwrap_or(head));
                } else if head != v && seen.insert(head) {
                    level.push_back((head, first.or(Some(head))));
                }
            }
        }
        Err(self.broken())
    }
}

//! A vertex's label and next hops, decoded together.

use super::Store;
use crate::error::Result;
use crate::graph::{Arcs, NO_VERTEX, Side, Vertex};
use crate::label::{CenterKey, Hops, StoredEntry};
use crate::method::StoredGraph;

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
        let (label, hops, arcs) =
            (self.label(v, side)?, self.hops(v, side)?, graph.adjacency.side(side).arcs(v));
        let decode = |stored: StoredEntry| {
            let center = match stored.center {
                CenterKey::Top(slot) | CenterKey::Hub(slot) => {
                    *graph.hierarchy.top().get(slot as usize)?
                }
                CenterKey::Lower(center) => {
                    Some(center).filter(|&center| center < self.meta.numbers)?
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
}

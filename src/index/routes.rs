//! What labels tell besides a distance: bounds, the center of a route, its path, and the trees that hold a vertex.

use super::bunches::{lookup, path_via};
use super::entry::{CenterKey, Route, Stop, StoredEntry, TreeEntry};
use super::label::LabelRef;
use super::labels::Labels;
use super::separators::{decode_is_stored, next_hop, unpack};
use super::trees::{tree_entries, tree_path};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::options::Mode;
use crate::store::{Store, StoredLabels};

/// What is known of a distance, in units.
pub(crate) struct Bounds {
    pub(crate) lower: u64,
    /// The length of a real route.
    pub(crate) upper: u64,
    /// The center that the route goes through, if labels gave it.
    pub(crate) center: Option<Vertex>,
}

impl Labels<'_> {
    pub(crate) fn bounds(self, ends: [Vertex; 2], side: Side, mode: Mode) -> Result<Bounds> {
        self.with_pair(ends, side, |u, v| {
            if ends[0] == ends[1] {
                return Ok(Bounds { lower: 0, upper: 0, center: None });
            }
            let route = u.route(v, mode);
            let lower = u.lower_bound(v, self.store.meta().profile).min(route.distance);
            Ok(Bounds { lower, upper: route.distance, center: self.center_of(route)? })
        })
    }

    /// The center that a lookup goes through, if it takes no edge that a label holds.
    pub(crate) fn tree_for(self, ends: [Vertex; 2], side: Side) -> Result<Option<Vertex>> {
        self.with_pair(ends, side, |u, v| {
            self.center_of(match (u, v) {
                (LabelRef::Bunches(u), LabelRef::Bunches(v)) => lookup(u, v),
                _ => u.route(v, Mode::Lookup),
            })
        })
    }

    fn center_of(self, route: Route) -> Result<Option<Vertex>> {
        (route.distance != INFINITY).then(|| self.center(route.center)).transpose()
    }

    /// The path of the best route, which is read off next hops or unpacked from shortcuts. `None` if there is none.
    pub(crate) fn path(
        self,
        ends: [Vertex; 2],
        side: Side,
        mode: Mode,
    ) -> Result<Option<Vec<Stop>>> {
        self.with_pair(ends, side, |u, v| match (self.tree(), u, v) {
            _ if ends[0] == ends[1] => Ok(Some(vec![Stop { vertex: ends[0], distance: 0 }])),
            (Some(tree), LabelRef::Separators(u), LabelRef::Separators(v)) => {
                u.meeting(v).map(|depth| unpack(tree, ends, side, depth)).transpose()
            }
            _ => match u.route(v, mode) {
                Route { distance: INFINITY, .. } => Ok(None),
                Route { center: CenterKey::Neighbor(via), .. } => {
                    path_via(self, [u, v], via).map(Some)
                }
                Route { center, .. } => tree_path(self, [u, v], side, center).map(Some),
            },
        })
    }

    /// The entries of `v` with their next hops, in its label's order.
    pub(crate) fn trees_of(self, v: Vertex, side: Side) -> Result<Vec<TreeEntry>> {
        let graph = self.store.graph()?;
        self.store.require_id(v)?;
        let Some(tree) = self.tree() else { return tree_entries(self, v, side, graph) };
        let with_hop = |entry: StoredEntry| {
            let center = self.center(entry.center)?;
            let hop =
                (center != v).then(|| next_hop(tree, &graph.adjacency, [v, center], side, entry));
            Ok(TreeEntry {
                center,
                parent: hop.unwrap_or(Ok(NO_VERTEX))?,
                distance: entry.distance,
            })
        };
        self.with(v, side, |label| label.entries())?.into_iter().map(with_hop).collect()
    }
}

/// Which labels of a store have a record, for those who copy it.
pub(crate) fn stored_labels(store: &Store) -> Result<StoredLabels> {
    Labels::of(store).and_then(Labels::tree).map(|tree| tree.scan(decode_is_stored)).transpose()
}

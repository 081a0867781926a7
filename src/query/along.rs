//! Paths in a graph with measures, and the sums along them.
//!
//! Shortest paths can tie, and then differ in a measure. A table must take the same one as a single question, so each
//! is chosen in a way that a table can follow for many targets at once. With separator labels that is the usual path.
//! Otherwise it is the one in the tree of Dijkstra's search from its start.

use super::view::{MeasureRef, Snapshot};
use super::{Context, Strategy};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Vertex};
use crate::index::Stop;
use crate::search::Bidirectional;

impl Context {
    /// Whether its paths are unpacked from shortcuts.
    pub(crate) fn unpacks(&self, snapshot: Snapshot) -> bool {
        snapshot.store.has_separators() && self.strategy(snapshot) == Strategy::Labels
    }

    /// Labels keep the search from vertices that lie on no shortest path, which does not change the tree of the others.
    pub(super) fn path_in_tree(
        &self,
        snapshot: Snapshot,
        ends @ [source, target]: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        ends.into_iter().try_for_each(|v| snapshot.require_live(v))?;
        let has_bounds = snapshot.has_labels() && snapshot.store.has_labels();
        let left = |v| has_bounds.then(|| self.bounds_by_labels(snapshot, [v, target])).transpose();
        let most = left(source)?.map(|bounds| bounds.upper);
        if most == Some(INFINITY) {
            return Ok(None);
        }
        self.scratch.searches.with(Bidirectional::default, |searches| {
            let (search, mut arcs) = (searches.one_side(), Vec::new());
            search.restart_for(snapshot.id_count() as usize);
            search.offer(source, 0, NO_VERTEX);
            while let Some(settled) = search.pop() {
                self.monitor.check()?;
                if settled.vertex == target {
                    let stop = |vertex| Stop { vertex, distance: search.distance(vertex) };
                    let mut stops: Vec<_> = search.path_from(target).map(stop).collect();
                    stops.reverse();
                    return Ok(Some(stops));
                }
                let is_astray = left(settled.vertex)?.zip(most).is_some_and(|(left, most)| {
                    left.upper == INFINITY || settled.distance.saturating_add(left.lower) > most
                });
                if !is_astray {
                    snapshot.read_arcs(settled.vertex, self.side, &mut arcs)?;
                    search.relax(settled, &arcs, |_, _| true);
                }
            }
            Ok(None)
        })
    }

    /// The sum along the path, in units of the gauge, or [`INFINITY`].
    pub(crate) fn along(
        &self,
        snapshot: Snapshot,
        ends: [Vertex; 2],
        measure: MeasureRef,
    ) -> Result<u64> {
        let Some(stops) = self.path(snapshot, ends)? else { return Ok(INFINITY) };
        let mut input_edges = Vec::new();
        stops.windows(2).try_fold(0u64, |sum, pair| {
            let edge =
                snapshot.input_edge(pair[0].vertex, self.side, pair[1].vertex, &mut input_edges)?;
            Ok(sum.saturating_add(edge.map_or(0, |edge| measure.units(edge))))
        })
    }
}

//! Paths in a graph with measures, and the sums along them.
//!
//! Shortest paths can tie, and then differ in a measure. A table must take the same one as a single question, so each
//! is chosen in a way that a table can follow for many targets at once. With separator labels that is the usual path.
//! Otherwise it is the one in the tree of Dijkstra's search from its start.

use super::Context;
use super::view::{MeasureRef, Snapshot};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Vertex};
use crate::index::Stop;
use crate::search::Bidirectional;

impl Context {
    /// Labels keep the search from vertices that lie on no shortest path, which does not change the tree of the others.
    pub(super) fn path_in_tree(
        &self,
        snapshot: Snapshot,
        ends @ [source, target]: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        ends.into_iter().try_for_each(|v| snapshot.require_live(v))?;
        let labels = snapshot.labels();
        let left =
            |v| labels.map(|it| it.bounds([v, target], self.side, self.mode(snapshot))).transpose();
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
                    return Ok(Some(search.path_to(target).into_iter().map(stop).collect()));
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

    /// The sum along the path, in units of the measure, or [`INFINITY`].
    pub(crate) fn along(
        &self,
        snapshot: Snapshot,
        ends: [Vertex; 2],
        measure: MeasureRef,
    ) -> Result<u64> {
        let Some(stops) = self.path(snapshot, ends)? else { return Ok(INFINITY) };
        let mut input_edges = Vec::new();
        stops.windows(2).try_fold(0u64, |sum, pair| {
            let ends = [pair[0].vertex, pair[1].vertex];
            Ok(sum.saturating_add(snapshot.value_on(measure, ends, self.side, &mut input_edges)?))
        })
    }
}

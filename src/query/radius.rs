//! The vertices that are nearest to one, by a search that reads only those.

use super::Context;
use super::view::Snapshot;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Reference, Vertex};
use crate::search::Bidirectional;

impl Context {
    /// Hands `visit` up to `count` of those within `radius`, each with its distance in units. The nearest come first, and
    /// of those that are reached and as near, the one with the lowest id.
    pub(crate) fn within(
        &self,
        snapshot: Snapshot,
        source: Reference,
        mut count: usize,
        radius: Distance,
        mut visit: impl FnMut(Vertex, u64) -> Result<()>,
    ) -> Result<()> {
        snapshot.store.require_graph("a search within a radius")?;
        let source = snapshot.id_on(snapshot.live(source)?, self.side);
        let radius = snapshot.scale().units_within(radius);
        self.scratch.searches.with(Bidirectional::default, |searches| {
            let (search, mut arcs) = (searches.one_side(), Vec::new());
            search.restart_for(snapshot.id_count() as usize);
            search.offer(source, 0, NO_VERTEX);
            while let Some(settled) = search.pop().filter(|_| count > 0) {
                self.monitor.check()?;
                // A no-through source comes first, and then once more as its split vertex.
                let v = snapshot.original(settled.vertex);
                if settled.vertex == source || v != snapshot.original(source) {
                    visit(v, settled.distance)?;
                    count -= 1;
                }
                snapshot.read_arcs(settled.vertex, self.side, &mut arcs)?;
                arcs.retain(|arc| settled.distance.saturating_add(arc.weight) <= radius);
                search.relax(settled, &arcs, |_, _| true);
            }
            Ok(())
        })
    }
}

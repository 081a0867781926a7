//! A row of sums from the tree of one search.

use std::sync::Arc;

use crate::assume::{Gauge, Scene};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, NO_VERTEX, Side, Vertex};
use crate::method::StoredGraph;
use crate::monitor::Monitor;
use crate::search::Search;

/// One side of a graph, with the measure of each arc.
pub(super) struct MeasuredArcs {
    graph: Arc<StoredGraph>,
    side: Side,
    /// Where each vertex's values start.
    firsts: Vec<usize>,
    values: Vec<u64>,
}

/// Reusable scratch space for rows.
#[derive(Default)]
pub(super) struct Scratch {
    search: Search,
    sums: Vec<u64>,
}

impl MeasuredArcs {
    pub(super) fn new(scene: Scene, side: Side, gauge: Gauge, monitor: &Monitor) -> Result<Self> {
        let (graph, mut links) = (scene.graph(monitor)?.clone(), Vec::new());
        let (mut firsts, mut values) = (Vec::new(), Vec::new());
        for v in graph.adjacency.vertices() {
            monitor.check()?;
            firsts.push(values.len());
            for arc in graph.adjacency.side(side).arcs(v) {
                values.push(
                    scene.link(v, side, arc.head, &mut links)?.map_or(0, |link| gauge.units(link)),
                );
            }
        }
        Ok(Self { graph, side, firsts, values })
    }

    /// Writes the cells of the targets that are reached. The search stops at the last.
    pub(super) fn row(
        &self,
        source: Vertex,
        targets: &[Vertex],
        scratch: &mut Scratch,
        out: &mut [u64],
    ) {
        let (graph, Scratch { search, sums }) = (self.graph.adjacency.side(self.side), scratch);
        // Never breadth-first, which would break ties otherwise than the search for a single path.
        search.restart_for(graph.vertex_count());
        sums.clear();
        sums.resize(graph.vertex_count(), INFINITY);
        if (source as usize) < sums.len() {
            search.offer(source, 0, NO_VERTEX);
        }
        for (cell, &target) in out.iter_mut().zip(targets) {
            while sums.get(target as usize) == Some(&INFINITY)
                && let Some(next) = search.settle(graph, |_, _| true)
            {
                let (parent, port) =
                    (next.parent as usize, || graph.port(next.parent, next.vertex).unwrap_or(0));
                let onward =
                    |&sum: &u64| sum.saturating_add(self.values[self.firsts[parent] + port()]);
                sums[next.vertex as usize] = sums.get(parent).map_or(0, onward);
            }
            *cell = sums.get(target as usize).copied().unwrap_or(INFINITY);
        }
    }
}

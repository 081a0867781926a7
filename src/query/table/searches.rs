//! Rows and nearest places by searching the graph.

use std::sync::Arc;

use foldhash::HashMap;

use super::buckets::{Limit, keep_nearest};
use crate::distance::INFINITY;
use crate::graph::{Arcs, NO_VERTEX, Side, Vertex};
use crate::index::Found;
use crate::search::Search;
use crate::store::StoredGraph;

/// Places in a graph. A place or a source may be [`NO_VERTEX`], which has no paths.
pub(super) struct SearchTargets {
    pub(super) graph: Arc<StoredGraph>,
    /// The arcs that lead from a source to them.
    side: Side,
    vertices: Vec<Vertex>,
    /// The places at each vertex that has any.
    places: HashMap<Vertex, Vec<u32>>,
}

impl SearchTargets {
    pub(super) fn new(graph: Arc<StoredGraph>, side: Side, vertices: &[Vertex]) -> Self {
        let mut places = HashMap::<_, Vec<_>>::default();
        (0..).zip(vertices).for_each(|(place, &v)| places.entry(v).or_default().push(place));
        places.remove(&NO_VERTEX);
        Self { graph, side, vertices: vertices.to_vec(), places }
    }

    pub(super) fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// Some sources as the goals of searches that start at the places.
    pub(super) fn backward_to(&self, sources: &[Vertex]) -> Self {
        Self::new(self.graph.clone(), self.side.opposite(), sources)
    }

    /// Writes the distance to each place. The search stops at the last one in its component.
    pub(super) fn row(&self, source: Vertex, search: &mut Search, out: &mut [u64]) {
        if source == NO_VERTEX {
            return out.fill(INFINITY);
        }
        let (graph, components) =
            (self.graph.adjacency.side(self.side), self.graph.adjacency.components());
        let mut missing = self
            .places
            .keys()
            .filter(|&&v| components[v as usize] == components[source as usize])
            .count();
        search.explore_while(graph, source, |near| {
            missing = missing.saturating_sub(self.places.contains_key(&near.vertex).into());
            missing > 0
        });
        for (out, &v) in out.iter_mut().zip(&self.vertices) {
            *out = if v == NO_VERTEX { INFINITY } else { search.distance(v) };
        }
    }

    pub(super) fn nearest(
        &self,
        source: Vertex,
        Limit { count, mut radius }: Limit,
        search: &mut Search,
    ) -> Vec<Found> {
        let mut found = Vec::new();
        if source == NO_VERTEX {
            return found;
        }
        search.explore_while(self.graph.adjacency.side(self.side), source, |near| {
            if near.distance > radius {
                return false;
            }
            let here = self.places.get(&near.vertex).into_iter().flatten().take(count);
            found.extend(here.map(|&place| Found { distance: near.distance, place }));
            if found.len() >= count.min(self.vertices.len()) {
                // An earlier place may be just as near.
                radius = near.distance;
            }
            true
        });
        keep_nearest(&mut found, count);
        found
    }

    /// The nearest place of every vertex, by one search from all places at once.
    pub(super) fn nearest_of_all(&self) -> Vec<Found> {
        let (graph, mut search) =
            (self.graph.adjacency.side(self.side.opposite()), Search::default());
        search.explore(graph, self.places.keys().copied(), |_| ());
        // Each place in turn claims what its shortest paths reach, so the earlier wins a tie.
        let (mut nearest, mut stack) =
            (vec![Found { distance: INFINITY, place: 0 }; graph.vertex_count()], Vec::new());
        for (place, &start) in (0..).zip(&self.vertices).filter(|&(_, &v)| v != NO_VERTEX) {
            stack.push(start);
            while let Some(v) = stack.pop() {
                let distance = search.distance(v);
                if nearest[v as usize].distance == INFINITY {
                    nearest[v as usize] = Found { distance, place };
                    let onward = graph
                        .arcs(v)
                        .iter()
                        .filter(|arc| search.distance(arc.head) == distance + arc.weight);
                    stack.extend(onward.map(|arc| arc.head));
                }
            }
        }
        nearest
    }
}

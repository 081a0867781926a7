//! One side of the next generation's graph, without copying the part that stays.

use foldhash::HashMap;

use crate::graph::{Adjacency, ArcLists, Arcs, HalfEdge, Side, Vertex};
use crate::update::edit::Edit;

pub(super) struct Overlay<'a> {
    base: &'a ArcLists,
    vertex_count: usize,
    /// The arcs of each vertex that is new, removed, or the end of a changed edge.
    changed: HashMap<Vertex, Vec<HalfEdge>>,
}

impl<'a> Overlay<'a> {
    pub(super) fn new(graph: &'a Adjacency, side: Side, edit: &Edit) -> Self {
        let base = graph.side(side);
        let vertex_count = base.vertex_count() + edit.added.len();
        let added = base.vertices().end..vertex_count as Vertex;
        let mut changed: HashMap<_, _> =
            added.chain(edit.removed.iter().copied()).map(|v| (v, Vec::new())).collect();
        for arc in edit.arcs(side) {
            arc.apply_to(changed.entry(arc.u).or_insert_with(|| base.arcs(arc.u).to_vec()));
        }
        Self { base, vertex_count, changed }
    }

    pub(super) fn changed_vertices(&self) -> impl Iterator<Item = Vertex> + '_ {
        self.changed.keys().copied()
    }
}

impl Arcs for Overlay<'_> {
    fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    fn arcs(&self, v: Vertex) -> &[HalfEdge] {
        self.changed.get(&v).map_or_else(|| self.base.arcs(v), Vec::as_slice)
    }

    /// A repair starts its searches at many distances, which rules out breadth-first order.
    fn common_weight(&self) -> Option<u64> {
        None
    }
}

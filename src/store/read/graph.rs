//! Reads the stored graph: one arc, or all of it.

use std::sync::Arc;

use super::Store;
use crate::distance::paths_fit;
use crate::error::{Error, Result, Unsupported};
use crate::graph::{Adjacency, Arcs, HalfEdge, Side, Vertex};
use crate::store::format::{BLOCK, Key, Keyspace, Profile, REMOVED, decode_arcs, item_range};
use crate::store::hierarchy::{Hierarchy, StoredGraph};
use crate::system::parallel::lock;

impl Store {
    /// Refuses `what` on a store that has no graph.
    pub(crate) fn require_graph(&self, what: &str) -> Result<()> {
        if self.meta.has_graph {
            return Ok(());
        }
        Err(Error::unsupported(what, Unsupported::MatrixStore))
    }

    #[inline(always)]
    fn visit_arcs(
        &self,
        v: Vertex,
        side: Side,
        mut visit: impl FnMut(HalfEdge) -> bool,
    ) -> Result<()> {
        if let Some(graph) = self.graph.get().filter(|_| v < self.meta.id_count) {
            graph.adjacency.side(side).arcs(v).iter().all(|&arc| visit(arc));
            return Ok(());
        }
        let position = self.position(v, side);
        let block = self.fetch(Key::block(Keyspace::Arcs, position))?;
        item_range(&block, position)
            .and_then(|item| decode_arcs(&block, item, self.meta.id_count, visit))
            .ok_or_else(|| self.damaged("an arc leads nowhere"))
    }

    #[inline(always)]
    pub(crate) fn prefetch_arcs(&self, v: Vertex, side: Side) {
        self.prefetch_item(Keyspace::Arcs, self.position(v, side));
    }

    /// One arc of `v`, without loading the graph.
    pub(crate) fn arc(&self, v: Vertex, side: Side, port: usize) -> Result<HalfEdge> {
        let (mut found, mut ports) = (None, 0..);
        self.visit_arcs(v, side, |arc| {
            found = (ports.next() == Some(port)).then_some(arc);
            found.is_none()
        })?;
        found.ok_or_else(|| self.damaged("a next hop leads nowhere"))
    }

    /// Replaces `arcs` with those on one side of `v`, but no more than the first `most`.
    #[inline]
    pub(crate) fn read_arcs(
        &self,
        v: Vertex,
        side: Side,
        most: usize,
        arcs: &mut Vec<HalfEdge>,
    ) -> Result<()> {
        arcs.clear();
        self.visit_arcs(v, side, |arc| {
            arcs.push(arc);
            arcs.len() < most
        })
    }

    pub(crate) fn arcs(&self, v: Vertex, side: Side) -> Result<Vec<HalfEdge>> {
        let mut arcs = Vec::new();
        self.read_arcs(v, side, usize::MAX, &mut arcs).map(|()| arcs)
    }

    pub(crate) fn is_removed(&self, v: Vertex) -> Result<bool> {
        self.require_id(v)?;
        if let Some(graph) = self.graph.get() {
            return Ok(graph.removed[v as usize]);
        }
        let node = self.item(Keyspace::Arcs, self.position(v, Side::Out))?;
        Ok(node.first().is_some_and(|level| level & REMOVED != 0))
    }

    /// Refuses an id that is no vertex of this generation.
    pub(crate) fn require_live(&self, v: Vertex) -> Result<()> {
        if self.is_removed(v)? { Err(self.gone(v)) } else { Ok(()) }
    }

    /// The error for a vertex that was removed.
    #[cold]
    pub(crate) fn gone(&self, v: Vertex) -> Error {
        self.name(v).map_or_else(|error| error, Error::gone)
    }

    /// The whole graph, loaded on first use.
    #[inline]
    pub(crate) fn graph(&self) -> Result<&Arc<StoredGraph>> {
        self.graph.get().map_or_else(|| self.load_graph(), Ok)
    }

    #[cold]
    fn load_graph(&self) -> Result<&Arc<StoredGraph>> {
        let _alone = lock(&self.loading_graph);
        match self.graph.get() {
            Some(graph) => Ok(graph),
            None => self.read_graph().map(|graph| self.graph.get_or_init(|| Arc::new(graph))),
        }
    }

    pub(crate) fn has_graph_in_memory(&self) -> bool {
        self.graph.get().is_some()
    }

    /// Whether a table or some places still use the graph that it has in memory.
    pub(in crate::store) fn lends_graph(&self) -> bool {
        self.graph.get().is_some_and(|graph| Arc::strong_count(graph) > 1)
    }

    pub(crate) fn read_graph(&self) -> Result<StoredGraph> {
        let (id_count, profile @ Profile { levels, direction, .. }) =
            (self.meta.id_count, self.meta.profile);
        let mut graph = StoredGraph {
            adjacency: Adjacency::empty(direction),
            hierarchy: Hierarchy::new(levels, []),
            removed: Vec::new(),
        };
        let mut arcs = Vec::new();
        let vertices_a_block = BLOCK / direction.side_count();
        for first in (0..id_count).step_by(vertices_a_block) {
            let key = Key::block(Keyspace::Arcs, profile.position(first, Side::Out));
            let block = self.read(key)?;
            let add = |v: Vertex| {
                let item = |side| item_range(&block, profile.position(v, side));
                let level =
                    block[item(Side::Out)?].first().filter(|&level| level & !REMOVED < levels)?;
                for side in direction.sides() {
                    arcs.clear();
                    decode_arcs(&block, item(side)?, id_count, |arc| {
                        arcs.push(arc);
                        true
                    })?;
                    graph.adjacency.set_arcs(v, side, &arcs);
                }
                graph.hierarchy.push(level & !REMOVED);
                graph.removed.push(level & REMOVED != 0);
                Some(())
            };
            (first..id_count)
                .take(vertices_a_block)
                .try_for_each(add)
                .ok_or_else(|| self.malformed(key))?;
        }
        if self.meta.is_ranked() {
            // Vertices that stale labels do not know rank last.
            let ranked = self.meta.of_labels().id_count;
            let order =
                (0..ranked).map(|rank| self.top_center(rank)).chain((ranked..id_count).map(Ok));
            graph.hierarchy = Hierarchy::ranked(order.collect::<Result<_>>()?)
                .ok_or_else(|| self.damaged("a vertex has two ranks"))?;
        }
        let weights = graph.adjacency.edges().map(|edge| edge.weight);
        if !paths_fit(graph.adjacency.heaviest(), weights, id_count as usize) {
            return Err(self.damaged("its weights are too large to add up"));
        }
        Ok(graph)
    }
}

//! Reads the stored graph: one arc, or all of it.

use std::borrow::Cow;
use std::sync::Arc;

use super::Store;
use crate::distance::paths_fit;
use crate::error::{Error, Result, Unsupported};
use crate::graph::{Adjacency, HalfEdge, Vertex};
use crate::label::CenterKey;
use crate::method::{Encoding, Hierarchy, StoredGraph};
use crate::store::format::{BLOCK, Key, REMOVED, Table, decode_arcs, item_range};

impl Store {
    /// Refuses `what` on a store that has no graph.
    pub(crate) fn require_graph(&self, what: &str) -> Result<()> {
        if self.meta.has_graph {
            return Ok(());
        }
        Err(Error::unsupported(what, Unsupported::MatrixStore))
    }

    /// One arc of `v`, without loading the graph.
    pub(crate) fn arc(&self, v: Vertex, port: usize) -> Result<HalfEdge> {
        let arc = decode_arcs(&self.item(Table::Nodes, v)?, self.meta.numbers).nth(port).flatten();
        arc.ok_or_else(|| self.damaged("a next hop leads nowhere"))
    }

    /// All arcs of `v`, likewise.
    pub(crate) fn arcs(&self, v: Vertex) -> Result<Vec<HalfEdge>> {
        let arcs: Option<_> =
            decode_arcs(&self.item(Table::Nodes, v)?, self.meta.numbers).collect();
        arcs.ok_or_else(|| self.malformed(Key::block(Table::Nodes, v)))
    }

    pub(crate) fn is_removed(&self, v: Vertex) -> Result<bool> {
        self.require_number(v)?;
        Ok(self.item(Table::Nodes, v)?.first().is_some_and(|level| level & REMOVED != 0))
    }

    /// Refuses an id that is no vertex of this generation.
    pub(crate) fn require_live(&self, v: Vertex) -> Result<()> {
        if self.is_removed(v)? { Err(self.gone(v)) } else { Ok(()) }
    }

    /// The error for a vertex that was removed.
    #[cold]
    pub(super) fn gone(&self, v: Vertex) -> Error {
        let unknown =
            |name: Cow<str>| Error::UnknownVertex { name: name.into(), suggestions: Vec::new() };
        self.name(v).map_or_else(|error| error, unknown)
    }

    /// The whole graph, loaded on first use.
    #[inline]
    pub(crate) fn graph(&self) -> Result<&Arc<StoredGraph>> {
        match self.graph.get() {
            Some(graph) => Ok(graph),
            None => self.read_graph().map(|graph| self.graph.get_or_init(|| Arc::new(graph))),
        }
    }

    pub(crate) fn read_graph(&self) -> Result<StoredGraph> {
        let (numbers, levels) = (self.meta.numbers, self.meta.profile.levels);
        let mut graph = StoredGraph {
            adjacency: Adjacency::default(),
            hierarchy: Hierarchy::new(levels, []),
            removed: Vec::new(),
        };
        let mut arcs = Vec::new();
        for first in (0..numbers).step_by(BLOCK) {
            let key = Key::block(Table::Nodes, first);
            let block = self.read(key)?;
            let add = |v: Vertex| {
                let item = &block[item_range(&block, v)?];
                let level = item.first().filter(|&level| level & !REMOVED < levels)?;
                arcs.clear();
                decode_arcs(item, numbers).try_for_each(|arc| arc.map(|arc| arcs.push(arc)))?;
                graph.adjacency.set_arcs(v, &arcs);
                graph.hierarchy.push(level & !REMOVED);
                graph.removed.push(level & REMOVED != 0);
                Some(())
            };
            (first..numbers).take(BLOCK).try_for_each(add).ok_or_else(|| self.malformed(key))?;
        }
        match self.meta.profile.encoding() {
            // The top level is in the order of its vertices.
            Encoding::Bunch => {}
            Encoding::Hubs => {
                let order = (0..numbers).map(|rank| self.center(CenterKey::Hub(rank)));
                graph.hierarchy = Hierarchy::ranked(order.collect::<Result<_>>()?)
                    .ok_or_else(|| self.damaged("a vertex has two ranks"))?;
            }
        }
        let weights = graph.adjacency.edges().map(|edge| edge.weight);
        if !paths_fit(graph.adjacency.heaviest(), weights, numbers as usize) {
            return Err(self.damaged("its weights are too large to add up"));
        }
        Ok(graph)
    }
}

//! The vertices and arcs that a query sees.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Overlay, rescale};
use crate::distance::Scale;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, HalfEdge, NO_VERTEX, Reference, Side, Vertex};
use crate::index::{Labels, Stop, StoredTree};
use crate::monitor::Monitor;
use crate::store::{Hierarchy, Store, StoredGraph};

/// One generation of a store, with a view's changes over it if there are any. Its methods are those of
/// the store.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub(crate) store: &'a Store,
    pub(crate) overlay: Option<&'a Overlay>,
}

impl<'a> Snapshot<'a> {
    pub(crate) fn of(store: &'a Store) -> Self {
        Self { store, overlay: None }
    }

    /// The labels of its graph. A view has none unless it could repair those of its store.
    #[inline(always)]
    pub(crate) fn labels(self) -> Option<Labels<'a>> {
        match self.overlay {
            None => Labels::of(self.store),
            Some(overlay) => Some(overlay.labels.as_ref()?.over(self.store)),
        }
    }

    /// The elimination tree, if it has separator labels.
    pub(crate) fn tree(self) -> Option<StoredTree<'a>> {
        self.labels()?.tree()
    }

    #[inline(always)]
    pub(crate) fn scale(self) -> Scale {
        self.overlay.map_or(self.store.meta().profile.scale, |overlay| overlay.edit.scale)
    }

    /// Tells it from every other graph that this process has seen.
    pub(crate) fn serial(self) -> u64 {
        self.overlay.map_or(self.store.serial, |overlay| overlay.serial)
    }

    /// The vertex ids given out.
    pub(crate) fn id_count(self) -> Vertex {
        self.store.meta().id_count
            + self.overlay.map_or(0, |overlay| overlay.edit.names.added.len() as Vertex)
    }

    pub(super) fn is_added(self, v: Vertex) -> bool {
        (self.store.meta().id_count..self.id_count()).contains(&v)
    }

    pub(crate) fn name(self, v: Vertex) -> Result<Cow<'a, str>> {
        self.overlay
            .map_or_else(|| self.store.name(v), |overlay| overlay.edit.names.name(self.store, v))
    }

    pub(crate) fn find(self, name: &str) -> Result<Option<Vertex>> {
        Ok(self.find_place(name)?.filter(|&v| !self.is_removed_by_view(v)))
    }

    /// Like [`find`](Self::find), but a vertex that the view removes is found too.
    #[inline]
    pub(crate) fn find_place(self, name: &str) -> Result<Option<Vertex>> {
        self.overlay.map_or_else(
            || self.store.find(name),
            |overlay| overlay.edit.names.find(self.store, name),
        )
    }

    #[inline]
    fn is_removed_by_view(self, v: Vertex) -> bool {
        self.overlay.is_some_and(|overlay| overlay.edit.removed.contains(&v))
    }

    #[inline]
    pub(crate) fn vertex(self, name: &str) -> Result<Vertex> {
        self.find(name)?
            .map_or_else(|| self.store.vertex(name).and_then(|v| Err(self.store.gone(v))), Ok)
    }

    /// The vertex that a name stands for. An id is taken as it is.
    #[inline(always)]
    pub(crate) fn resolve(self, vertex: Reference) -> Result<Vertex> {
        vertex.or_by_name(|name| self.vertex(name))
    }

    /// Like [`resolve`](Self::resolve), for an entry of a list, in which a vertex that the view removes is
    /// [`NO_VERTEX`]. Nothing reaches that, and it reaches nothing.
    #[inline(always)]
    pub(crate) fn place(self, vertex: Reference) -> Result<Vertex> {
        let v = vertex
            .or_by_name(|name| self.find_place(name)?.map_or_else(|| self.vertex(name), Ok))?;
        match v {
            _ if self.is_removed_by_view(v) => Ok(NO_VERTEX),
            NO_VERTEX => Err(self.gone(v)),
            _ => Ok(v),
        }
    }

    /// Like [`resolve`](Self::resolve), but an id must be that of a vertex in the graph.
    pub(crate) fn live(self, vertex: Reference) -> Result<Vertex> {
        let v = self.resolve(vertex)?;
        self.require_live(v).map(|()| v)
    }

    pub(crate) fn require_live(self, v: Vertex) -> Result<()> {
        if self.is_removed(v)? { Err(self.gone(v)) } else { Ok(()) }
    }

    pub(crate) fn is_removed(self, v: Vertex) -> Result<bool> {
        Ok(self.is_removed_by_view(v) || !self.is_added(v) && self.store.is_removed(v)?)
    }

    /// The error for a vertex that was removed.
    #[cold]
    pub(crate) fn gone(self, v: Vertex) -> Error {
        self.name(v).map_or_else(|error| error, Error::gone)
    }

    /// Replaces `arcs` with those on one side of `v`.
    #[inline]
    pub(crate) fn read_arcs(self, v: Vertex, side: Side, arcs: &mut Vec<HalfEdge>) -> Result<()> {
        if let Some(changed) = self.overlay.and_then(|overlay| overlay.arcs[side].get(v)) {
            changed.clone_into(arcs);
        } else {
            self.store.read_arcs(v, side, usize::MAX, arcs)?;
            rescale(arcs, self.store.meta().profile.scale, self.scale());
        }
        Ok(())
    }

    pub(crate) fn arcs(self, v: Vertex, side: Side) -> Result<Vec<HalfEdge>> {
        let mut arcs = Vec::new();
        self.read_arcs(v, side, &mut arcs).map(|()| arcs)
    }

    /// Adds up the weights along a path that a search has found.
    pub(crate) fn weigh(self, path: &[Vertex], side: Side) -> Result<Vec<Stop>> {
        let (mut stops, mut distance, mut arcs) =
            (vec![Stop { vertex: path[0], distance: 0 }], 0, Vec::new());
        for pair in path.windows(2) {
            self.read_arcs(pair[0], side, &mut arcs)?;
            let arc = arcs.iter().find(|arc| arc.head == pair[1]);
            distance += arc.ok_or_else(|| self.store.damaged("an edge has one end"))?.weight;
            stops.push(Stop { vertex: pair[1], distance });
        }
        Ok(stops)
    }

    /// The whole graph, which is made on first use. That of a view has no centers.
    pub(crate) fn graph(self, monitor: &Monitor) -> Result<&'a Arc<StoredGraph>> {
        let Some(overlay) = self.overlay else { return self.store.graph() };
        if let Some(graph) = overlay.graph.get() {
            return Ok(graph);
        }
        let direction = overlay.arcs.direction();
        let (mut adjacency, mut removed, mut arcs) =
            (Adjacency::empty(direction), Vec::new(), Vec::new());
        for v in 0..self.id_count() {
            monitor.check()?;
            for side in direction.sides() {
                self.read_arcs(v, side, &mut arcs)?;
                adjacency.set_arcs(v, side, &arcs);
            }
            removed.push(self.is_removed(v)?);
        }
        Ok(overlay.graph.get_or_init(|| {
            Arc::new(StoredGraph { adjacency, hierarchy: Hierarchy::new(1, []), removed })
        }))
    }
}

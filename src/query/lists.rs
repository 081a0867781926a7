//! Lists of vertices, and the whole graph.

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;

use super::Context;
use crate::error::Result;
use crate::graph::{
    Adjacency, Edge, Graph, InputEdges, NO_VERTEX, Named, Names, Reference, Schema, Side,
    SplitVertices, ToVertex, Vertex,
};
use crate::store::StoredGraph;

/// The vertices that one thread looks up at a time.
const CHUNK: usize = 1024;

impl Context {
    pub(crate) fn live_vertices(&self) -> Result<Vec<Vertex>> {
        self.read_pinned(|snapshot| {
            let mut all = Vec::new();
            for v in 0..snapshot.id_count() {
                self.monitor.check()?;
                all.extend(snapshot.is_vertex(v)?.then_some(v));
            }
            Ok(all)
        })
    }

    /// The graph as it is now. Updates leave it so, and do not wait for it.
    pub(crate) fn stored_graph(&self, purpose: &str) -> Result<Arc<StoredGraph>> {
        self.read(|snapshot| {
            snapshot
                .store
                .require_graph(purpose)
                .and_then(|()| snapshot.graph(&self.monitor).cloned())
        })
    }

    /// The context must be a snapshot.
    pub(crate) fn copy_graph(&self) -> Result<Graph> {
        let stored = self.stored_graph("copying the graph")?;
        let (scale, schema) =
            self.read(|snapshot| Ok((snapshot.scale(), snapshot.schema().cloned())))?;
        let is_named = |&v: &Vertex| schema.as_ref().is_none_or(|it| !it.splits.is_split(v));
        let kept: Vec<_> = stored.live_vertices().filter(is_named).collect();
        let names = self.names_of(&kept.iter().map(|&v| Reference::Id(v)).collect::<Vec<_>>())?;
        let mut number = vec![NO_VERTEX; stored.removed.len()];
        (0..).zip(&kept).for_each(|(new, &v)| number[v as usize] = new);
        // Only in a damaged store does an edge lead to none of them.
        let number = |v: Vertex| number.get(v as usize).copied().filter(|&new| new != NO_VERTEX);
        let Some(schema) = schema else {
            let edges = stored.adjacency.edges();
            let edges = edges
                .filter_map(|edge| Some(Edge { u: number(edge.u)?, v: number(edge.v)?, ..edge }));
            return Ok(Graph::exact(
                names,
                Adjacency::new(stored.adjacency.direction(), kept.len(), edges),
                scale,
            ));
        };
        let list = self.read(|snapshot| {
            let mut list = Vec::new();
            kept.iter()
                .try_for_each(|&v| {
                    snapshot.read_input_edges(v, |end| number(end).is_some(), &mut list)
                })
                .map(|()| list)
        })?;
        let no_through = schema.splits.arcs().filter_map(|arc| number(arc.u)).collect();
        let schema = Schema { splits: SplitVertices::default(), ..schema };
        let input_edges = InputEdges { schema, list }.renumbered(stored.removed.len(), &kept);
        let graph = Graph::exact(
            names,
            input_edges.adjacency(input_edges.schema.direction, kept.len(), scale),
            scale,
        );
        let input_edges = input_edges.schema.has_details().then(|| input_edges.into());
        Ok(Graph { input_edges, no_through: Some(no_through), ..graph })
    }

    /// The internal ids of some vertices on one side.
    pub(crate) fn ids_on<'v>(
        &self,
        vertices: &'v [Vertex],
        side: Side,
    ) -> Result<Cow<'v, [Vertex]>> {
        self.read(|snapshot| {
            Ok(match snapshot.schema().filter(|schema| schema.splits.len() > 0) {
                Some(schema) => vertices.iter().map(|&v| schema.splits.id_on(v, side)).collect(),
                None => vertices.into(),
            })
        })
    }

    /// If several are unknown, the error names the first.
    pub(crate) fn resolve_all(&self, vertices: &[Reference]) -> Result<Vec<Vertex>> {
        let mut found = vec![0; vertices.len()];
        let resolve = |vertices: &[Reference], out: &mut [Vertex]| {
            self.monitor.check()?;
            self.read(|snapshot| {
                vertices
                    .iter()
                    .zip(&mut *out)
                    .try_for_each(|(&vertex, out)| snapshot.place(vertex).map(|v| *out = v))
            })
        };
        let chunks = vertices.par_chunks(CHUNK).zip(found.par_chunks_mut(CHUNK));
        let error = chunks.find_map_first(|(vertices, out)| resolve(vertices, out).err());
        error.map_or(Ok(found), Err)
    }

    pub(crate) fn names_of(&self, vertices: &[Reference]) -> Result<Names> {
        self.read(|snapshot| {
            let name = |&vertex: &Reference| match Named::from(vertex) {
                Named::Name(name) => Ok(name.into()),
                Named::Id(v) => snapshot.name(v),
            };
            vertices.iter().map(name).collect()
        })
    }

    /// Refuses any of `vertices` that is out of range, or marked in `removed`.
    pub(crate) fn require_in(&self, removed: &[bool], vertices: &[Vertex]) -> Result<()> {
        let Some(&stranger) =
            vertices.iter().find(|&&v| v != NO_VERTEX && removed.get(v as usize) != Some(&false))
        else {
            return Ok(());
        };
        self.read(|snapshot| Err(snapshot.gone(stranger)))
    }
}

pub(crate) fn references(vertices: &[impl ToVertex]) -> Vec<Reference<'_>> {
    vertices.iter().map(|vertex| vertex.reference()).collect()
}

//! Lists of vertices and the whole graph, read a piece at a time so that no update has to wait.

use std::sync::Arc;

use rayon::prelude::*;

use super::Asker;
use crate::error::Result;
use crate::graph::{Adjacency, Edge, Graph, NO_VERTEX, Named, Names, Reference, ToVertex, Vertex};
use crate::method::StoredGraph;

/// The vertices that are looked up under one read lock.
const CHUNK: usize = 1024;

impl Asker {
    pub(crate) fn live_vertices(&self) -> Result<Vec<Vertex>> {
        let (numbers, mut all) = (self.in_scene(|scene| Ok(scene.numbers()))?, Vec::new());
        for first in (0..numbers).step_by(CHUNK) {
            self.monitor.check()?;
            self.in_scene(|scene| {
                (first..numbers).take(CHUNK).try_for_each(|v| {
                    all.extend((!scene.is_removed(v)?).then_some(v));
                    Ok(())
                })
            })?;
        }
        Ok(all)
    }

    /// The graph as it is now. Updates leave it so, and do not wait for it.
    pub(crate) fn stored_graph(&self, purpose: &str) -> Result<Arc<StoredGraph>> {
        self.in_scene(|scene| {
            scene.store.require_graph(purpose).and_then(|()| scene.graph(&self.monitor).cloned())
        })
    }

    pub(crate) fn copy_graph(&self) -> Result<Graph> {
        let stored = self.stored_graph("copying the graph")?;
        let mut names = Names::default();
        let mut number = vec![NO_VERTEX; stored.removed.len()];
        for v in stored.live_vertices() {
            number[v as usize] =
                names.push(&self.in_scene(|scene| Ok(scene.name(v)?.into_owned()))?);
        }
        let edges = stored.adjacency.edges().map(|edge| Edge {
            u: number[edge.u as usize],
            v: number[edge.v as usize],
            ..edge
        });
        let adjacency = Adjacency::new(
            stored.adjacency.direction(),
            names.len(),
            edges.filter(|edge| edge.u.max(edge.v) != NO_VERTEX),
        );
        Ok(Graph::exact(names, adjacency, self.in_scene(|scene| Ok(scene.scale()))?))
    }

    /// The error is that of the first that is unknown.
    pub(crate) fn resolve_all(&self, vertices: &[Reference]) -> Result<Vec<Vertex>> {
        let mut found = vec![0; vertices.len()];
        let resolve = |vertices: &[Reference], out: &mut [Vertex]| {
            self.monitor.check()?;
            self.in_scene(|scene| {
                vertices
                    .iter()
                    .zip(out)
                    .try_for_each(|(&vertex, out)| scene.place(vertex).map(|v| *out = v))
            })
        };
        let chunks = vertices.par_chunks(CHUNK).zip(found.par_chunks_mut(CHUNK));
        let error = chunks.find_map_first(|(vertices, out)| resolve(vertices, out).err());
        error.map_or(Ok(found), Err)
    }

    pub(crate) fn names_of(&self, vertices: &[Reference]) -> Result<Names> {
        let mut names = Names::default();
        for vertices in vertices.chunks(CHUNK) {
            self.in_scene(|scene| {
                vertices.iter().try_for_each(|&vertex| {
                    match Named::from(vertex) {
                        Named::Name(name) => names.push(&name),
                        Named::Id(v) => names.push(&scene.name(v)?),
                    };
                    Ok(())
                })
            })?;
        }
        Ok(names)
    }

    /// Refuses ids that are no vertices of a graph, in which those that are `removed` are none.
    pub(crate) fn require_in(&self, removed: &[bool], vertices: &[Vertex]) -> Result<()> {
        let Some(&stranger) =
            vertices.iter().find(|&&v| v != NO_VERTEX && removed.get(v as usize) != Some(&false))
        else {
            return Ok(());
        };
        // If there is such a vertex, an update has come between. The error is then dropped, and the work done again.
        self.in_scene(|scene| Err(scene.gone(stranger)))
    }
}

pub(crate) fn references(vertices: &[impl ToVertex]) -> Vec<Reference<'_>> {
    vertices.iter().map(|vertex| vertex.reference()).collect()
}

//! Vertices by name and by id.

use rayon::prelude::*;

use super::Oracle;
use crate::assume::Scene;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Named, Names, Reference, Sealed, ToVertex, Vertex, VertexId};
use crate::method::StoredGraph;
use crate::store::Store;

/// The vertices that are looked up under one read lock.
const CHUNK: usize = 1024;

pub(super) trait Resolve: ToVertex {
    #[inline(always)]
    fn resolve(&self, store: &Store) -> Result<Vertex> {
        Scene { store, layer: None }.resolve(self.reference())
    }
}

impl<T: ToVertex + ?Sized> Resolve for T {}

impl Oracle {
    /// The vertex with this name. If there is none, the error suggests close names, which takes a
    /// pass over all of them; [`find`](Self::find) does not.
    ///
    #[doc = with_town!()]
    /// let (quay, fort) = (oracle.vertex("Quay")?, oracle.vertex("Fort")?);
    /// assert_eq!(oracle.distance(quay, fort)?, Some(1.into()));
    /// assert!(oracle.vertex("Quai").unwrap_err().to_string().contains("did you mean"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex).
    pub fn vertex(&self, name: &str) -> Result<VertexId> {
        self.in_scene(|scene| scene.vertex(name).map(VertexId))
    }

    /// The vertex with this name, if there is one.
    ///
    #[doc = with_town!()]
    /// assert!(oracle.find("Mill")?.is_some());
    /// assert!(oracle.find("mill")?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find(&self, name: &str) -> Result<Option<VertexId>> {
        self.in_scene(|scene| Ok(scene.find(name)?.map(VertexId)))
    }

    /// Like [`find`](Self::find), for an entry of a list of places or sources. Such a list may also hold a
    /// vertex that this [view](Self::assuming) removes, which then has no paths.
    ///
    #[doc = with_town!()]
    /// let view = oracle.assuming(Changes::new().remove_vertex("Fort"))?;
    /// assert!(view.find("Fort")?.is_none() && view.find_place("Fort")?.is_some());
    /// assert_eq!(view.nearest("Quay", &["Fort", "Mill"], 1)?[0].name, "Mill");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_place(&self, name: &str) -> Result<Option<VertexId>> {
        self.in_scene(|scene| Ok(scene.find_place(name)?.map(VertexId)))
    }

    /// The name of a vertex, as it was given. That of a removed vertex is still known.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.name(oracle.vertex("Mill")?)?, "Mill");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    pub fn name(&self, vertex: VertexId) -> Result<String> {
        self.in_scene(|scene| Ok(scene.name(vertex.0)?.into_owned()))
    }

    /// All vertices, in the order of their ids.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.vertices()?.len(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn vertices(&self) -> Result<Vec<VertexId>> {
        self.handle.consistently(&self.monitor, || {
            let (numbers, mut all) = (self.in_scene(|scene| Ok(scene.numbers()))?, Vec::new());
            for first in (0..numbers).step_by(CHUNK) {
                self.monitor.check()?;
                self.in_scene(|scene| {
                    (first..numbers).take(CHUNK).try_for_each(|v| {
                        all.extend((!scene.is_removed(v)?).then_some(VertexId(v)));
                        Ok(())
                    })
                })?;
            }
            Ok(all)
        })
    }

    /// The error is that of the first that is unknown.
    pub(super) fn resolve_all(&self, vertices: &[Reference]) -> Result<Vec<Vertex>> {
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

    pub(super) fn names_of(&self, vertices: &[Reference]) -> Result<Names> {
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

    /// Refuses ids that are no vertices of `graph`.
    pub(super) fn require_in(&self, graph: &StoredGraph, vertices: &[Vertex]) -> Result<()> {
        let Some(&stranger) = vertices
            .iter()
            .find(|&&v| v != NO_VERTEX && graph.removed.get(v as usize) != Some(&false))
        else {
            return Ok(());
        };
        // If there is such a vertex, an update has come between. The error is then dropped, and the work done again.
        self.in_scene(|scene| Err(scene.gone(stranger)))
    }
}

pub(super) fn references(vertices: &[impl ToVertex]) -> Vec<Reference<'_>> {
    vertices.iter().map(Sealed::reference).collect()
}

//! Vertices by name and by id.

use rayon::prelude::*;

use super::Oracle;
use crate::error::Result;
use crate::graph::{Reference, Sealed, ToVertex, Vertex, VertexId};
use crate::method::StoredGraph;
use crate::store::Store;

/// The vertices that are looked up under one read lock.
const CHUNK: usize = 1024;

impl Reference<'_> {
    #[inline(always)]
    pub(super) fn find(self, store: &Store) -> Result<Vertex> {
        match self {
            Self::Id(v) => Ok(v),
            Self::Name(name) => store.vertex(name),
            Self::Unsigned(number) => store.vertex(itoa::Buffer::new().format(number)),
            Self::Signed(number) => store.vertex(itoa::Buffer::new().format(number)),
        }
    }
}

pub(super) trait Resolve: ToVertex {
    #[inline(always)]
    fn resolve(&self, store: &Store) -> Result<Vertex> {
        self.reference().find(store)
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
        self.handle.read().vertex(name).map(VertexId)
    }

    /// The vertex with this name, if there is one.
    ///
    #[doc = with_town!()]
    /// assert!(oracle.find("Mill")?.is_some());
    /// assert!(oracle.find("mill")?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find(&self, name: &str) -> Result<Option<VertexId>> {
        Ok(self.handle.read().find(name)?.map(VertexId))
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
        Ok(self.handle.read().name(vertex.0)?.into_owned())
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
            let (numbers, mut all) = (self.handle.read().meta().numbers, Vec::new());
            for first in (0..numbers).step_by(CHUNK) {
                self.monitor.check()?;
                let store = self.handle.read();
                for v in (first..numbers).take(CHUNK) {
                    all.extend((!store.is_removed(v)?).then_some(VertexId(v)));
                }
            }
            Ok(all)
        })
    }

    /// The error is that of the first that is unknown.
    pub(super) fn resolve_all(&self, vertices: &[Reference]) -> Result<Vec<Vertex>> {
        let mut found = vec![0; vertices.len()];
        let resolve = |vertices: &[Reference], out: &mut [Vertex]| {
            let store = self.monitor.check().map(|()| self.handle.read())?;
            vertices
                .iter()
                .zip(out)
                .try_for_each(|(vertex, out)| vertex.find(&store).map(|v| *out = v))
        };
        let chunks = vertices.par_chunks(CHUNK).zip(found.par_chunks_mut(CHUNK));
        let error = chunks.find_map_first(|(vertices, out)| resolve(vertices, out).err());
        error.map_or(Ok(found), Err)
    }

    /// Refuses ids that are no vertices of `graph`.
    pub(super) fn require_in(&self, graph: &StoredGraph, vertices: &[Vertex]) -> Result<()> {
        let Some(&stranger) =
            vertices.iter().find(|&&v| graph.removed.get(v as usize) != Some(&false))
        else {
            return Ok(());
        };
        // If the store has it, an update has come between. The error is then dropped, and the work done again.
        let store = self.handle.read();
        store.require_live(stranger).and(Err(store.gone(stranger)))
    }
}

pub(super) fn references(vertices: &[impl ToVertex]) -> Vec<Reference<'_>> {
    vertices.iter().map(Sealed::reference).collect()
}

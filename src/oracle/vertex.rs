//! Vertices by name and by id.

use super::Oracle;
use crate::error::Result;
use crate::graph::{Reference, ToVertex, Vertex, VertexId};
use crate::store::Store;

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
        let id =
            |vertex: Result<(VertexId, _)>| self.monitor.check().and(vertex).map(|found| found.0);
        self.handle.consistently(&self.monitor, || self.walk().map(id).collect())
    }
}

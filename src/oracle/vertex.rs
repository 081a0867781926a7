//! Vertices by name and by id.

use super::Oracle;
use crate::error::Result;
use crate::graph::{Vertex, VertexId};
use crate::store::Store;

/// Something that stands for a vertex: a [`VertexId`], a name, or an integer that prints as a name.
///
/// **An integer is a name, not an id.** A build numbers the vertices in an order of its own.
///
/// ```
/// # use distoracle::{Builder, Graph};
/// # let folder = tempfile::tempdir()?;
/// let graph = Graph::from_edges([(10, 20, 5)])?;
/// let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
/// assert_eq!(oracle.distance(10, "20")?, Some(5.into()));
/// assert!(oracle.distance(10, oracle.vertex("20")?.index()).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait ToVertex: sealed::Sealed {}

#[allow(unreachable_pub, reason = "a sealed trait is public only in name")]
pub(super) mod sealed {
    #[derive(Clone, Copy)]
    pub enum Reference<'a> {
        Id(u32),
        Name(&'a str),
        Unsigned(u64),
        Signed(i64),
    }

    pub trait Sealed {
        fn reference(&self) -> Reference<'_>;
    }
}

use sealed::{Reference, Sealed};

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

macro_rules! references {
    ($($($kind:ty),* => |$this:ident| $reference:expr;)*) => {$($(
        impl ToVertex for $kind {}

        impl Sealed for $kind {
            #[inline(always)]
            fn reference(&self) -> Reference<'_> {
                let $this = self;
                $reference
            }
        }
    )*)*};
}

references! {
    VertexId => |id| Reference::Id(id.0);
    str, String => |name| Reference::Name(name);
    u32, usize => |number| Reference::Unsigned(*number as u64);
    u64 => |number| Reference::Unsigned(*number);
    i32 => |number| Reference::Signed(i64::from(*number));
    i64 => |number| Reference::Signed(*number);
}

impl<T: ToVertex + ?Sized> ToVertex for &T {}

impl<T: ToVertex + ?Sized> Sealed for &T {
    #[inline(always)]
    fn reference(&self) -> Reference<'_> {
        T::reference(self)
    }
}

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
    pub fn vertices(&self) -> Result<Vec<VertexId>> {
        let graph = self.handle.read().graph()?.clone();
        Ok(graph.live_vertices().map(VertexId).collect())
    }
}

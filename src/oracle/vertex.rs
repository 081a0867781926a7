//! Vertices by name and by id.

use std::borrow::Cow;

use super::Oracle;
use crate::error::Result;
use crate::graph::Vertex;
use crate::store::Store;

/// A vertex whose name has been looked up once, for hot loops.
///
/// It stays valid through updates, compaction and packing, and in later processes. It means
/// nothing to a store from another build, and is an error once its vertex is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VertexId(pub(crate) Vertex);

impl VertexId {
    /// A small number that no other vertex of the store has, for indexing arrays of your own.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Something that stands for a vertex: a [`VertexId`], a name, or an integer that prints as a name.
pub trait ToVertex: sealed::Sealed {}

#[allow(unreachable_pub, reason = "a sealed trait is public only in name")]
mod sealed {
    pub enum Reference<'a> {
        Id(u32),
        Name(std::borrow::Cow<'a, str>),
    }

    pub trait Sealed {
        fn reference(&self) -> Reference<'_>;
    }
}

use sealed::{Reference, Sealed};

pub(super) trait Resolve: ToVertex {
    #[inline(always)]
    fn resolve(&self, store: &Store) -> Result<Vertex> {
        match self.reference() {
            Reference::Id(v) => Ok(v),
            Reference::Name(name) => store.vertex(&name),
        }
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
    str, String => |name| Reference::Name(Cow::Borrowed(name));
    u32, u64, usize, i32, i64 => |number| Reference::Name(Cow::Owned(number.to_string()));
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
    pub fn vertex(&self, name: &str) -> Result<VertexId> {
        self.handle.read().vertex(name).map(VertexId)
    }

    /// The vertex with this name, if there is one.
    pub fn find(&self, name: &str) -> Result<Option<VertexId>> {
        Ok(self.handle.read().find(name)?.map(VertexId))
    }

    /// The name of a vertex, as it was given. That of a removed vertex is still known.
    pub fn name(&self, vertex: VertexId) -> Result<String> {
        Ok(self.handle.read().name(vertex.0)?.into_owned())
    }

    /// All vertices, in the order of their ids.
    pub fn vertices(&self) -> Result<Vec<VertexId>> {
        Ok(self.handle.read().graph()?.live_vertices().map(VertexId).collect())
    }
}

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
    pub enum Key<'a> {
        Id(u32),
        Name(std::borrow::Cow<'a, str>),
    }

    pub trait Sealed {
        fn key(&self) -> Key<'_>;
    }
}

use sealed::{Key, Sealed};

pub(super) trait Resolve: ToVertex {
    #[inline(always)]
    fn resolve(&self, store: &Store) -> Result<Vertex> {
        match self.key() {
            Key::Id(v) => Ok(v),
            Key::Name(name) => store.vertex(&name),
        }
    }
}

impl<T: ToVertex + ?Sized> Resolve for T {}

macro_rules! vertex_keys {
    ($($($kind:ty),* => |$this:ident| $key:expr;)*) => {$($(
        impl ToVertex for $kind {}

        impl Sealed for $kind {
            #[inline(always)]
            fn key(&self) -> Key<'_> {
                let $this = self;
                $key
            }
        }
    )*)*};
}

vertex_keys! {
    VertexId => |id| Key::Id(id.0);
    str, String => |name| Key::Name(Cow::Borrowed(name));
    u32, u64, usize, i32, i64 => |number| Key::Name(Cow::Owned(number.to_string()));
}

impl<T: ToVertex + ?Sized> ToVertex for &T {}

impl<T: ToVertex + ?Sized> Sealed for &T {
    #[inline(always)]
    fn key(&self) -> Key<'_> {
        T::key(self)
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

//! A vertex as a program holds it.

use super::adjacency::Vertex;

/// A vertex whose name has been looked up once, for hot loops.
///
/// It stays valid through updates, compaction and packing, and in later processes. It means
/// nothing to a store from another build or after a [`rebuild`](crate::Builder::rebuild), and is an error once its vertex is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VertexId(pub(crate) Vertex);

impl VertexId {
    /// A small number that no other vertex of the store has, for indexing arrays of your own.
    ///
    /// It is not the name, even where names are numbers. Passed to a query, it would be taken for
    /// one.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

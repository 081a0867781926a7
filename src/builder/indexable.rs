//! What a build can take.

use crate::error::{Error, Result, Unsupported};
use crate::graph::{DistanceMatrix, Graph};
use crate::plan::{Indexing, Request};
use crate::store::Contents;

/// A [`Graph`] or a [`DistanceMatrix`].
pub trait Indexable: sealed::Sealed {}

#[allow(unreachable_pub, reason = "a sealed trait is public only in name")]
mod sealed {
    #[derive(Clone, Copy)]
    pub enum Material<'a> {
        Graph(&'a super::Graph),
        Matrix(&'a super::DistanceMatrix<'a>),
    }

    pub trait Sealed {
        fn material(&self) -> Material<'_>;
    }
}

pub(super) use sealed::Material;

impl Indexable for Graph {}

impl sealed::Sealed for Graph {
    fn material(&self) -> Material<'_> {
        Material::Graph(self)
    }
}

impl Indexable for DistanceMatrix<'_> {}

impl sealed::Sealed for DistanceMatrix<'_> {
    fn material(&self) -> Material<'_> {
        Material::Matrix(self)
    }
}

impl Material<'_> {
    /// The request as it applies to this. It fails if the method cannot take it.
    pub(super) fn check(self, request: Request) -> Result<Request> {
        match self {
            Self::Graph(graph) => request.for_graph(graph),
            Self::Matrix(_) if request.method().traits().takes_matrix => Ok(request),
            Self::Matrix(_) => Err(Error::unsupported(request.method(), Unsupported::MatrixInput)),
        }
    }

    pub(super) fn index<T>(
        self,
        indexing: Indexing,
        sink: impl FnMut(Contents) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Graph(graph) => {
                indexing.monitor.warn(graph.rounding.clone());
                indexing.graph(graph, sink)
            }
            Self::Matrix(matrix) => indexing.matrix(matrix, sink),
        }
    }
}

//! A graph with its centers.

use super::hierarchy::Hierarchy;
use crate::graph::{Adjacency, Vertex};

/// All that labels are computed from.
#[derive(Clone, Debug)]
pub(crate) struct StoredGraph {
    pub(crate) adjacency: Adjacency,
    pub(crate) hierarchy: Hierarchy,
    /// A removed vertex keeps its number, without edges, so that no other vertex's id changes.
    pub(crate) removed: Vec<bool>,
}

impl StoredGraph {
    pub(crate) fn live_vertices(&self) -> impl Iterator<Item = Vertex> + '_ {
        self.adjacency.vertices().filter(|&v| !self.removed[v as usize])
    }
}

//! What each method is and can do, and the hierarchy of centers that they all build on.

mod hierarchy;
mod stored_graph;
mod traits;

pub(crate) use hierarchy::{Hierarchy, MAX_LEVELS, levels_for};
pub(crate) use stored_graph::StoredGraph;
pub(crate) use traits::{Encoding, Extent, Selection, TopDistances, Traits, Upkeep};

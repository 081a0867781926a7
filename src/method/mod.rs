//! What each method is and can do, and the hierarchy of centers that they all build on.

mod hierarchy;
mod traits;

pub(crate) use hierarchy::{Hierarchy, MAX_LEVELS, levels_for};
pub(crate) use traits::{Extent, Selection, TopDistances, Upkeep};

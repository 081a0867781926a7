//! What each method is and can do, and the hierarchy of centers that they all build on.

mod hierarchy;

pub(crate) use hierarchy::{Hierarchy, MAX_LEVELS, levels_for};

//! The bytes of a label, and the queries that two labels answer.
//!
//! Only this module knows the layout; docs/storage.md draws it.

mod bounds;
mod encode;
mod hops;
mod lanes;
mod layout;
mod query;
mod standalone;
mod tail;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use bounds::lower_bound;
pub(crate) use encode::Encoder;
pub(crate) use hops::Hops;
pub(crate) use layout::{StoredProfile, predicted_len};
pub(crate) use query::{Via, lookup, tight, tight_distance};
pub use standalone::Label;
pub(crate) use tail::{Tail, prefetch_tail};
pub(crate) use view::{Held, View};

use crate::distance::Scale;
use crate::graph::Vertex;
use crate::options::Method;

/// One center of a vertex's bunch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) center: Vertex,
    /// The port of the next hop toward the center; 0 at the center itself.
    pub(crate) port: u32,
    pub(crate) distance: u64,
}

/// What all labels of a store share. Each repeats it, so that two labels alone answer a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Profile {
    /// Tells apart labels that were built separately and cannot be combined.
    pub(crate) family: u32,
    pub(crate) scale: Scale,
    pub(crate) method: Method,
    pub(crate) levels: u8,
    /// False for a distance matrix that was seen to break the triangle inequality.
    pub(crate) is_metric: bool,
}

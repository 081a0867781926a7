//! Entries as they go into a label and come out of it, whatever its encoding.

use crate::graph::Vertex;

/// One center of a vertex's bunch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) center: Vertex,
    /// The port of the next hop toward the center; 0 at the center itself.
    pub(crate) port: u32,
    pub(crate) distance: u64,
}

/// A center as a label knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CenterKey {
    /// A top-level center, by slot.
    Top(u32),
    Lower(Vertex),
    /// A hub, by rank.
    Hub(u32),
}

/// A route through a center that is in both bunches. Its distance is infinite if the bunches
/// share none, which means that no path exists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub(crate) distance: u64,
    pub(crate) center: CenterKey,
}

impl Route {
    #[inline(always)]
    pub(super) fn or(self, distance: u64, center: CenterKey) -> Self {
        if distance < self.distance { Self { distance, center } } else { self }
    }
}

/// An entry as a label holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredEntry {
    pub(crate) center: CenterKey,
    /// Where its next hop is.
    pub(crate) position: usize,
    pub(crate) distance: u64,
}

/// The bytes of one vertex, valid until the encoder's next use.
#[derive(Clone, Copy)]
pub(crate) struct Encoded<'a> {
    pub(crate) label: &'a [u8],
    pub(crate) hops: &'a [u8],
}

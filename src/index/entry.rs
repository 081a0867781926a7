//! Entries as they go into a label and come out of it, whatever its encoding.

use foldhash::HashMap;

use crate::graph::Vertex;

/// One center of a vertex's bunch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) center: Vertex,
    /// The port of the next hop toward the center; 0 at the center itself.
    pub(crate) port: u32,
    pub(crate) distance: u64,
}

/// A vertex's position in the order of hubs. The highest is 0.
pub(crate) type Rank = u32;

/// One entry of a hub label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(crate) struct HubEntry {
    pub(crate) rank: Rank,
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
    /// A vertex that a label holds an edge to. It has no tree.
    Neighbor(Vertex),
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

/// A vertex, and the length of a walk up to it.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub(crate) vertex: Vertex,
    pub(crate) distance: u64,
}

/// The walk along `forth` and then backward along `back`, which ends at the same vertex.
pub(super) fn joined(mut forth: Vec<Stop>, back: &[Stop]) -> Vec<Stop> {
    let length = |leg: &[Stop]| leg.last().map_or(0, |stop| stop.distance);
    let total = length(&forth).saturating_add(length(back));
    let onward = back.iter().rev().skip(1);
    forth.extend(onward.map(|stop| Stop { distance: total - stop.distance, ..*stop }));
    forth
}

/// Cuts out the loops that a shortest walk can have where arcs weigh nothing.
pub(super) fn without_loops(walk: Vec<Stop>) -> Vec<Stop> {
    let last_visit: HashMap<Vertex, usize> = walk.iter().map(|stop| stop.vertex).zip(0..).collect();
    let (mut path, mut at, mut cut) = (Vec::new(), 0, 0);
    while let Some(&Stop { vertex, distance }) = walk.get(at) {
        path.push(Stop { vertex, distance: distance - cut });
        cut += walk[last_visit[&vertex]].distance - distance;
        at = last_visit[&vertex] + 1;
    }
    path
}

/// A label's entry, seen as a node in the shortest-path tree of its center.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeEntry {
    pub(crate) center: Vertex,
    /// The next vertex toward the center; [`NO_VERTEX`] at the center itself.
    pub(crate) parent: Vertex,
    pub(crate) distance: u64,
}

//! A vertex's next hops: one port for each position in its label, in the label's order.
//!
//! They are stored apart from the label, so that a distance query does not read them. The first
//! byte gives the bits a port takes; on a road that is 2.

pub(crate) fn encode_hops(ports: impl Iterator<Item = u32> + Clone, out: &mut Vec<u8>) {
    let bits = u32::BITS - ports.clone().fold(0, |all, port| all | port).leading_zeros();
    out.clear();
    out.push(bits as u8);
    let (mut pending, mut filled) = (0u64, 0);
    ports.for_each(|port| {
        pending |= u64::from(port) << filled;
        filled += bits;
        if filled >= 32 {
            out.extend((pending as u32).to_le_bytes());
            (pending, filled) = (pending >> 32, filled - 32);
        }
    });
    out.extend(&pending.to_le_bytes()[..filled.div_ceil(8) as usize]);
}

/// Next hops, read in place.
#[derive(Clone, Copy)]
pub(crate) struct Hops<'a>(pub(crate) &'a [u8]);

impl Hops<'_> {
    /// The port for a position in the label; `None` if the bytes are malformed.
    #[inline]
    pub(crate) fn port(self, position: usize) -> Option<usize> {
        let (&bits, packed) = self.0.split_first().filter(|&(&bits, _)| bits <= 32)?;
        let first = position * usize::from(bits);
        let window = match packed.get(first / 8..)?.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => {
                let bytes = packed.get(first / 8..(first + usize::from(bits)).div_ceil(8))?;
                bytes.iter().rfold(0, |window, &byte| window << 8 | u64::from(byte))
            }
        };
        Some((window >> (first % 8) & ((1 << bits) - 1)) as usize)
    }
}

use crate::error::Result;
use crate::graph::{Arcs, NO_VERTEX, Side, Vertex};
use crate::index::entry::{CenterKey, StoredEntry, TreeEntry};
use crate::index::labels::Labels;
use crate::store::{Keyspace, StoredGraph};

/// The entries of `v` with their next hops, in its label's order. `graph` is that of the labels.
pub(crate) fn tree_entries(
    labels: Labels,
    v: Vertex,
    side: Side,
    graph: &StoredGraph,
) -> Result<Vec<TreeEntry>> {
    let (store, entries) = (labels.store, labels.with(v, side, |label| label.entries())?);
    let hops = store.item(Keyspace::Hops, store.position(v, side))?;
    let arcs = graph.adjacency.side(side).arcs(v);
    let decode = |stored: StoredEntry| {
        let center = match stored.center {
            CenterKey::Top(slot) | CenterKey::Hub(slot) => {
                *graph.hierarchy.top().get(slot as usize)?
            }
            CenterKey::Lower(center) | CenterKey::Neighbor(center) => {
                Some(center).filter(|&it| it < store.meta().id_count)?
            }
        };
        let parent = if center == v {
            NO_VERTEX
        } else {
            arcs.get(Hops(&hops).port(stored.position)?)?.head
        };
        Some(TreeEntry { center, parent, distance: stored.distance })
    };
    let entries: Option<_> = entries.into_iter().map(decode).collect();
    entries.ok_or_else(|| store.damaged("a center or a next hop is no vertex"))
}

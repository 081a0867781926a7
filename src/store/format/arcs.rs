//! The stored graph. A vertex's item is its level, then for each arc the step from the previous
//! head and the weight, in LEB128.

use std::ops::Range;

use super::numbers::{put_number, take_number};
use crate::graph::{HalfEdge, Vertex};

/// Set in the level of a vertex that was removed.
pub(in crate::store) const REMOVED: u8 = 0x80;

pub(in crate::store) fn encode_arcs(
    level: u8,
    is_removed: bool,
    arcs: &[HalfEdge],
    out: &mut Vec<u8>,
) {
    out.clear();
    out.push(if is_removed { level | REMOVED } else { level });
    let mut previous = 0;
    for &HalfEdge { head, weight } in arcs {
        put_number(u64::from(head - previous), out);
        put_number(weight, out);
        previous = head;
    }
}

/// Visits the arcs in an `item` of a block, while `visit` says true. `None` if one is cut short, or leads to
/// no vertex below `id_count`.
#[inline(always)]
pub(in crate::store) fn decode_arcs(
    block: &[u8],
    item: Range<usize>,
    id_count: u32,
    mut visit: impl FnMut(HalfEdge) -> bool,
) -> Option<()> {
    let (mut at, mut head) = (item.start + 1, 0u64);
    while at < item.end {
        head = head.saturating_add(take_number(block, &mut at)?);
        let weight =
            take_number(block, &mut at).filter(|_| at <= item.end && head < id_count.into())?;
        if !visit(HalfEdge { head: head as Vertex, weight }) {
            break;
        }
    }
    Some(())
}

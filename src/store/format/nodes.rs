//! The stored graph. A vertex's item is its level, then for each arc the step from the previous
//! head and the weight, in LEB128.

use std::ops::Range;

use crate::graph::{HalfEdge, Vertex};

/// Set in the level of a vertex that was removed.
pub(in crate::store) const REMOVED: u8 = 0x80;

pub(in crate::store) fn encode_node(
    level: u8,
    is_removed: bool,
    arcs: &[HalfEdge],
    out: &mut Vec<u8>,
) {
    out.clear();
    out.push(if is_removed { level | REMOVED } else { level });
    let mut previous = 0;
    for &HalfEdge { head, weight } in arcs {
        for mut number in [u64::from(head - previous), weight] {
            while number >= 0x80 {
                out.push(number as u8 | 0x80);
                number >>= 7;
            }
            out.push(number as u8);
        }
        previous = head;
    }
}

/// Visits the arcs in an `item` of a block, while `visit` says true. `None` if one is cut short, or leads to
/// no vertex below `numbers`.
#[inline(always)]
pub(in crate::store) fn decode_arcs(
    block: &[u8],
    item: Range<usize>,
    numbers: u32,
    mut visit: impl FnMut(HalfEdge) -> bool,
) -> Option<()> {
    let (mut at, mut head) = (item.start + 1, 0u64);
    while at < item.end {
        head = head.saturating_add(take_number(block, &mut at)?);
        let weight =
            take_number(block, &mut at).filter(|_| at <= item.end && head < numbers.into())?;
        if !visit(HalfEdge { head: head as Vertex, weight }) {
            break;
        }
    }
    Some(())
}

/// It reads four bytes at once, since a branch on each would be mispredicted.
#[inline(always)]
fn take_number(bytes: &[u8], at: &mut usize) -> Option<u64> {
    let rest = bytes.get(*at..)?;
    let word = rest.first_chunk().map_or(u32::MAX, |&word| u32::from_le_bytes(word));
    let len = (!word & 0x8080_8080).trailing_zeros() as usize / 8 + 1;
    if len > 4 {
        let len = rest.iter().position(|&byte| byte < 0x80)? + 1;
        *at += len;
        return Some(
            rest[..len].iter().rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7F)),
        );
    }
    *at += len;
    let word = word & u32::MAX >> (32 - 8 * len);
    Some((0..4).fold(0, |value, at| value | u64::from(word >> (8 * at) & 0x7F) << (7 * at)))
}

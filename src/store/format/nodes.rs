//! The stored graph. A vertex's item is its level, then for each arc the step from the previous
//! head and the weight, in LEB128.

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

/// The arcs in an item, each `None` if it is malformed or leads to no vertex below `numbers`.
#[inline(always)]
pub(in crate::store) fn decode_arcs(
    item: &[u8],
    numbers: u32,
) -> impl Iterator<Item = Option<HalfEdge>> + '_ {
    let (mut rest, mut head) = (item.get(1..).unwrap_or_default(), 0u64);
    std::iter::from_fn(move || {
        head = head.saturating_add(take_number(&mut rest)?);
        let weight = take_number(&mut rest).filter(|_| head < numbers.into());
        Some(weight.map(|weight| HalfEdge { head: head as Vertex, weight }))
    })
}

/// Most numbers have up to four bytes, and are read without a branch on how many.
#[inline(always)]
fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let byte = |at: usize| u32::from(bytes[at.min(bytes.len() - 1)]) << (8 * at);
    let word = (!bytes.is_empty()).then(|| byte(0) | byte(1) | byte(2) | byte(3))?;
    let len = (!word & 0x8080_8080).trailing_zeros() as usize / 8 + 1;
    if len > 4 {
        let len = bytes.iter().position(|&byte| byte < 0x80).map_or(bytes.len(), |last| last + 1);
        return Some(
            bytes
                .split_off(..len)?
                .iter()
                .rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7F)),
        );
    }
    bytes.split_off(..len)?;
    let word = word & u32::MAX >> (32 - 8 * len);
    Some((0..4).fold(0, |value, at| value | u64::from(word >> (8 * at) & 0x7F) << (7 * at)))
}

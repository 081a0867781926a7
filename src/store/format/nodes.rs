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
pub(in crate::store) fn decode_arcs(
    item: &[u8],
    numbers: u32,
) -> impl Iterator<Item = Option<HalfEdge>> + '_ {
    let mut numerals = item.get(1..).unwrap_or_default().split_inclusive(|&byte| byte < 0x80);
    let value =
        |bytes: &[u8]| bytes.iter().rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7F));
    let mut head = 0u64;
    std::iter::from_fn(move || {
        head = head.saturating_add(value(numerals.next()?));
        let weight = numerals.next().map(value).filter(|_| head < numbers.into());
        Some(weight.map(|weight| HalfEdge { head: head as Vertex, weight }))
    })
}

//! Stored input edges, and their schema. All numbers are in LEB128, and a decimal is its digits and then its decimals.

use super::numbers::{put_number, put_text, take_number, take_text};
use crate::distance::Distance;
use crate::graph::{Direction, Edge, InputEdge, Measure, Schema, Vertex};

/// The low bits of an input edge's first number say which weights follow.
const FORTH: u64 = 1;
const BACK: u64 = 2;
/// One weight for both ways.
const BOTH: u64 = 0;

fn put_decimal(value: Distance, out: &mut Vec<u8>) {
    let decimals = value.decimals();
    put_number(value.units_at(decimals).unwrap_or(u64::MAX), out);
    put_number(decimals.into(), out);
}

#[inline]
fn take_decimal(bytes: &[u8], at: &mut usize) -> Option<Distance> {
    Some(Distance::new(take_number(bytes, at)?, take_number(bytes, at)?.try_into().ok()?))
}

/// The item of the vertex that holds these input edges.
pub(in crate::store) fn encode_input_edges(
    input_edges: &[InputEdge],
    schema: &Schema,
    out: &mut Vec<u8>,
) {
    out.clear();
    for InputEdge { ends: [owner, other], id, weights, measures } in input_edges {
        let (kind, weights) = match weights {
            [forth, back] if forth == back => (BOTH, &weights[..1]),
            [_, None] => (FORTH, &weights[..]),
            [None, _] => (BACK, &weights[..]),
            _ => (FORTH | BACK, &weights[..]),
        };
        put_number(u64::from(owner - other) << 2 | kind, out);
        weights.iter().flatten().chain(measures).for_each(|&value| put_decimal(value, out));
        if schema.has_ids {
            put_text(id, out);
        }
    }
}

/// Appends the input edges of `owner` whose other end is `wanted`. `None` if the item is malformed.
#[inline]
pub(in crate::store) fn decode_input_edges(
    item: &[u8],
    owner: Vertex,
    schema: &Schema,
    wanted: impl Fn(Vertex) -> bool,
    out: &mut Vec<InputEdge>,
) -> Option<()> {
    let at = &mut 0;
    while *at < item.len() {
        let first = take_number(item, at)?;
        let other = owner.checked_sub((first >> 2).try_into().ok().filter(|&step| step > 0)?)?;
        let weight = take_decimal(item, at);
        let weights = match first & 3 {
            BOTH => [Some(weight?); 2],
            FORTH => [Some(weight?), None],
            BACK => [None, Some(weight?)],
            _ => [Some(weight?), Some(take_decimal(item, at)?)],
        };
        let (is_wanted, mut measures) = (wanted(other), Vec::new());
        for _ in &schema.measures {
            measures.extend(is_wanted.then_some(take_decimal(item, at)?));
        }
        let id = if schema.has_ids { take_text(item, at)? } else { "" };
        out.extend(is_wanted.then(|| InputEdge {
            ends: [owner, other],
            id: id.into(),
            weights,
            measures,
        }));
    }
    Some(())
}

pub(in crate::store) fn encode_schema(schema: &Schema) -> Vec<u8> {
    let (Schema { direction, has_ids, measures, edge_count, splits }, mut out) =
        (schema, Vec::new());
    for number in [*direction as u64, (*has_ids).into(), *edge_count, measures.len() as u64] {
        put_number(number, &mut out);
    }
    for Measure { name, decimals, least, total } in measures {
        put_text(name, &mut out);
        for number in [(*decimals).into(), least.to_bits(), total.to_bits()] {
            put_number(number, &mut out);
        }
    }
    splits
        .arcs()
        .flat_map(|Edge { u, v, .. }| [u, v])
        .for_each(|end| put_number(end.into(), &mut out));
    out
}

/// `None` if it is malformed, or names a vertex that is not below `id_count`.
pub(in crate::store) fn decode_schema(bytes: &[u8], id_count: Vertex) -> Option<Schema> {
    let at = &mut 0;
    let direction =
        if take_number(bytes, at)? == 0 { Direction::Undirected } else { Direction::Directed };
    let mut schema = Schema::new(direction, take_number(bytes, at)? != 0, []);
    schema.edge_count = take_number(bytes, at)?;
    for _ in 0..take_number(bytes, at)? {
        let (name, decimals) =
            (take_text(bytes, at)?.into(), take_number(bytes, at)?.try_into().ok()?);
        let [least, total] = [take_number(bytes, at)?, take_number(bytes, at)?].map(f64::from_bits);
        schema.measures.push(Measure { name, decimals, least, total });
    }
    while *at < bytes.len() {
        let mut vertex = || take_number(bytes, at)?.try_into().ok().filter(|&v| v < id_count);
        schema.splits.insert(vertex()?, vertex()?);
    }
    Some(schema)
}

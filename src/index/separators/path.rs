//! A shortest path: up the shortcuts from both ends to a hub, and then each shortcut replaced by its halves.

use std::borrow::Cow;

use super::node::Shortcut;
use super::{Prefetch, TreeNodes};
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};

/// A piece of the path, in a linked list.
#[derive(Clone, Copy)]
struct Segment {
    from: Vertex,
    to: Vertex,
    via: Vertex,
    next: u32,
    weight: u64,
}

/// The arcs on `side` that lead from one end to the other, through their shared hub at `depth`. Where edges
/// have no length, they may run in a loop. `label` gives any label, and the graph has so many `vertices`.
pub(crate) fn unpack<'a>(
    nodes: &impl TreeNodes,
    label: impl Fn(Vertex, Side) -> Result<Cow<'a, [u8]>>,
    [u, v]: [Vertex; 2],
    side: Side,
    depth: usize,
    vertices: Vertex,
) -> Result<Vec<HalfEdge>> {
    let mut segments = Vec::with_capacity(512);
    let segment =
        |from, to, up: Shortcut| Segment { from, to, via: up.via, next: 0, weight: up.weight };
    climb(nodes, &label, u, side, depth, |from, up| segments.push(segment(from, up.head, up)))?;
    let upward = segments.len();
    climb(nodes, &label, v, side.opposite(), depth, |to, up| {
        segments.push(segment(up.head, to, up))
    })?;
    segments[upward..].reverse();
    segments.iter_mut().zip(1..).for_each(|(segment, next)| segment.next = next);

    // Each split waits for a star from memory. So the legs are split in rounds, which ask for all their stars first.
    let most = (segments.len() * vertices as usize).min(u32::MAX as usize / 2);
    let (mut round, mut next_round) = (Vec::with_capacity(256), Vec::with_capacity(256));
    round.extend(
        (0..).zip(&segments).filter(|(_, segment)| segment.via != NO_VERTEX).map(|(at, _)| at),
    );
    while !round.is_empty() {
        for step in [Prefetch::Address, Prefetch::Bytes] {
            round.iter().for_each(|&at: &u32| nodes.prefetch_node(segments[at as usize].via, step));
        }
        next_round.resize(2 * round.len(), 0);
        let mut count = 0;
        for &at in &round {
            let Segment { from, to, via, next, .. } = segments[at as usize];
            let halves = nodes.node(via)?.halves(from, to, side);
            let [down, up] =
                halves.filter(|_| segments.len() < most).ok_or_else(|| nodes.broken())?;
            let new = segments.len() as u32;
            segments[at as usize] = Segment { next: new, ..segment(from, via, down) };
            segments.push(Segment { next, ..segment(via, to, up) });
            // Whether a half is an edge cannot be predicted, so this has no branch.
            for (at, half) in [(at, down), (new, up)] {
                next_round[count] = at;
                count += usize::from(half.via != NO_VERTEX);
            }
        }
        next_round.truncate(count);
        std::mem::swap(&mut round, &mut next_round);
    }
    let mut at = 0;
    let arcs = (0..segments.len()).map(|_| {
        let Segment { to, next, weight, .. } = segments[at];
        at = next as usize;
        HalfEdge { head: to, weight }
    });
    Ok(arcs.collect())
}

/// Hands `visit` each vertex with the shortcut that leaves it, on a shortest way up to the hub at `depth`.
fn climb<'a>(
    nodes: &impl TreeNodes,
    label_of: &impl Fn(Vertex, Side) -> Result<Cow<'a, [u8]>>,
    mut v: Vertex,
    side: Side,
    depth: usize,
    mut visit: impl FnMut(Vertex, Shortcut),
) -> Result<()> {
    let (mut node, mut bytes) = (nodes.node(v)?, label_of(v, side)?);
    while node.depth() as usize > depth {
        let (label, mut found) = (nodes.separator_label(&bytes)?, None);
        let left = label.entry(depth);
        for up in node.shortcuts(side).iter().rev().skip_while(|up| (up.depth as usize) < depth) {
            // These two tests spare most reads of another label.
            if up.weight <= left && up.weight == label.entry(up.depth as usize) {
                let onward = label_of(up.head, side)?;
                if up.weight + nodes.separator_label(&onward)?.entry(depth) == left {
                    found = Some((up, onward));
                    break;
                }
            }
        }
        let (up, onward) = found.ok_or_else(|| nodes.broken())?;
        visit(v, up);
        (v, node, bytes) = (up.head, nodes.node_at(up.head, up.depth)?, onward);
    }
    Ok(())
}

//! A shortest path: up the shortcuts from both ends to a hub, and then each shortcut replaced by its halves.

use std::collections::VecDeque;

use foldhash::HashSet;

use super::TreeNodes;
use super::node::{Prefetch, Shortcut};
use super::read::StoredTree;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, HalfEdge, NO_VERTEX, Side, Vertex};
use crate::index::entry::{Stop, StoredEntry, without_loops};

/// A piece of the path, in a linked list.
#[derive(Clone, Copy)]
struct Segment {
    from: Vertex,
    to: Vertex,
    via: Vertex,
    next: u32,
    weight: u64,
}

/// A shortest path along the arcs on `side`, through the hub at `depth` that its two ends share.
pub(crate) fn unpack(
    tree: StoredTree,
    [u, v]: [Vertex; 2],
    side: Side,
    depth: usize,
) -> Result<Vec<Stop>> {
    let mut segments = Vec::with_capacity(512);
    let segment =
        |from, to, up: Shortcut| Segment { from, to, via: up.via, next: 0, weight: up.weight };
    climb(tree, u, side, depth, |from, up| segments.push(segment(from, up.head, up)))?;
    let upward = segments.len();
    climb(tree, v, side.opposite(), depth, |to, up| segments.push(segment(up.head, to, up)))?;
    segments[upward..].reverse();
    segments.iter_mut().zip(1..).for_each(|(segment, next)| segment.next = next);

    // Each split waits for a tree node from memory. So the legs are split in rounds, which ask for all their tree nodes
    // first.
    let most = (segments.len() * tree.id_count() as usize).min(u32::MAX as usize / 2);
    let (mut round, mut next_round) = (Vec::with_capacity(256), Vec::with_capacity(256));
    round.extend(
        (0..).zip(&segments).filter(|(_, segment)| segment.via != NO_VERTEX).map(|(at, _)| at),
    );
    while !round.is_empty() {
        for step in [Prefetch::Offset, Prefetch::Start] {
            round.iter().for_each(|&at: &u32| tree.prefetch(segments[at as usize].via, step));
        }
        next_round.resize(2 * round.len(), 0);
        let mut count = 0;
        for &at in &round {
            let Segment { from, to, via, next, .. } = segments[at as usize];
            let halves = tree.node(via)?.halves(from, to, side);
            let [down, up] =
                halves.filter(|_| segments.len() < most).ok_or_else(|| tree.broken())?;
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
    let (mut path, mut at, mut has_zero_arc) = (Vec::with_capacity(segments.len() + 1), 0, false);
    let mut last = Stop { vertex: u, distance: 0 };
    path.push(last);
    path.extend((0..segments.len()).map(|_| {
        let Segment { to, next, weight, .. } = segments[at];
        (at, has_zero_arc) = (next as usize, has_zero_arc | (weight == 0));
        last = Stop { vertex: to, distance: last.distance.saturating_add(weight) };
        last
    }));
    Ok(if has_zero_arc { without_loops(path) } else { path })
}

/// Hands `visit` each vertex with the shortcut that leaves it, on a shortest path up to the hub at `depth`.
fn climb(
    tree: StoredTree,
    mut v: Vertex,
    side: Side,
    depth: usize,
    mut visit: impl FnMut(Vertex, Shortcut),
) -> Result<()> {
    let (mut node, mut bytes) = (tree.node(v)?, tree.label(v, side)?);
    while node.depth() as usize > depth {
        let (label, mut found) = (tree.separator_label(&bytes)?, None);
        let left = label.entry(depth);
        for up in node.shortcuts(side).iter().rev().skip_while(|up| (up.depth as usize) < depth) {
            // These two tests spare most reads of another label.
            if up.weight <= left && up.weight == label.entry(up.depth as usize) {
                let onward = tree.label(up.head, side)?;
                if up.weight + tree.separator_label(&onward)?.entry(depth) == left {
                    found = Some((up, onward));
                    break;
                }
            }
        }
        let (up, onward) = found.ok_or_else(|| tree.broken())?;
        visit(v, up);
        (v, node, bytes) = (up.head, tree.node_at(up.head, up.depth)?, onward);
    }
    Ok(())
}

/// The first vertex on a shortest path from `v` to the hub of an entry of its label. Separator labels store no next
/// hops, so it is found from the labels of the neighbours.
///
/// Over zero-weight arcs it takes the fewest steps to the hub or to a nearer vertex, so that hops never form a cycle.
pub(crate) fn next_hop(
    tree: StoredTree,
    graph: &Adjacency,
    [v, hub]: [Vertex; 2],
    side: Side,
    entry: StoredEntry,
) -> Result<Vertex> {
    // Each vertex that is as far from the hub as `v`, with the first hop toward it.
    let (mut tied, mut seen) = (VecDeque::from([(v, None)]), HashSet::default());
    while let Some((from, first)) = tied.pop_front() {
        for &HalfEdge { head, weight } in graph.side(side).arcs(from) {
            let onward = tree.separator_label(&tree.label(head, side)?)?.entry(entry.position);
            if onward.saturating_add(weight) != entry.distance {
                continue;
            } else if weight > 0 || head == hub {
                return Ok(first.unwrap_or(head));
            } else if head != v && seen.insert(head) {
                tied.push_back((head, first.or(Some(head))));
            }
        }
    }
    Err(tree.broken())
}

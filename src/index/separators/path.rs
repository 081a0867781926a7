//! A shortest path: up the shortcuts from both ends to a hub, and then each shortcut replaced by its halves.

use std::borrow::Cow;

use super::node::Shortcut;
use super::{Prefetch, Stars};
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};

/// A piece of the path, in a linked list.
#[derive(Clone, Copy)]
struct Leg {
    from: Vertex,
    to: Vertex,
    middle: Vertex,
    next: u32,
    weight: u64,
}

/// The arcs on `side` that lead from one end to the other, through their shared hub at `depth`. Where edges
/// have no length, they may run in a loop. `label` gives any label, and the graph has so many `vertices`.
pub(crate) fn unpack<'a>(
    stars: &impl Stars,
    label: impl Fn(Vertex, Side) -> Result<Cow<'a, [u8]>>,
    [u, v]: [Vertex; 2],
    side: Side,
    depth: usize,
    vertices: Vertex,
) -> Result<Vec<HalfEdge>> {
    let mut legs = Vec::with_capacity(512);
    let leg =
        |from, to, up: Shortcut| Leg { from, to, middle: up.middle, next: 0, weight: up.weight };
    climb(stars, &label, u, side, depth, |from, up| legs.push(leg(from, up.head, up)))?;
    let upward = legs.len();
    climb(stars, &label, v, side.opposite(), depth, |to, up| legs.push(leg(up.head, to, up)))?;
    legs[upward..].reverse();
    legs.iter_mut().zip(1..).for_each(|(leg, next)| leg.next = next);

    // Each split waits for a star from memory. So the legs are split in rounds, which ask for all their stars first.
    let most = (legs.len() * vertices as usize).min(u32::MAX as usize / 2);
    let (mut round, mut next_round) = (Vec::with_capacity(256), Vec::with_capacity(256));
    round.extend((0..).zip(&legs).filter(|(_, leg)| leg.middle != NO_VERTEX).map(|(at, _)| at));
    while !round.is_empty() {
        for step in [Prefetch::Address, Prefetch::Bytes] {
            round.iter().for_each(|&at: &u32| stars.prefetch_star(legs[at as usize].middle, step));
        }
        next_round.resize(2 * round.len(), 0);
        let mut count = 0;
        for &at in &round {
            let Leg { from, to, middle, next, .. } = legs[at as usize];
            let halves = stars.star(middle)?.halves(from, to, side);
            let [down, up] = halves.filter(|_| legs.len() < most).ok_or_else(|| stars.broken())?;
            let new = legs.len() as u32;
            legs[at as usize] = Leg { next: new, ..leg(from, middle, down) };
            legs.push(Leg { next, ..leg(middle, to, up) });
            // Whether a half is an edge cannot be predicted, so this has no branch.
            for (at, half) in [(at, down), (new, up)] {
                next_round[count] = at;
                count += usize::from(half.middle != NO_VERTEX);
            }
        }
        next_round.truncate(count);
        std::mem::swap(&mut round, &mut next_round);
    }
    let mut at = 0;
    let arcs = (0..legs.len()).map(|_| {
        let Leg { to, next, weight, .. } = legs[at];
        at = next as usize;
        HalfEdge { head: to, weight }
    });
    Ok(arcs.collect())
}

/// Hands `visit` each vertex with the shortcut that leaves it, on a shortest way up to the hub at `depth`.
fn climb<'a>(
    stars: &impl Stars,
    label_of: &impl Fn(Vertex, Side) -> Result<Cow<'a, [u8]>>,
    mut v: Vertex,
    side: Side,
    depth: usize,
    mut visit: impl FnMut(Vertex, Shortcut),
) -> Result<()> {
    let (mut star, mut bytes) = (stars.star(v)?, label_of(v, side)?);
    while star.depth() as usize > depth {
        let (label, mut found) = (stars.separator_label(&bytes)?, None);
        let left = label.entry(depth);
        for up in star.shortcuts(side).iter().rev().skip_while(|up| (up.depth as usize) < depth) {
            // These two tests spare most reads of another label.
            if up.weight <= left && up.weight == label.entry(up.depth as usize) {
                let onward = label_of(up.head, side)?;
                if up.weight + stars.separator_label(&onward)?.entry(depth) == left {
                    found = Some((up, onward));
                    break;
                }
            }
        }
        let (up, onward) = found.ok_or_else(|| stars.broken())?;
        visit(v, up);
        (v, star, bytes) = (up.head, stars.star_at(up.head, up.depth)?, onward);
    }
    Ok(())
}

//! Follows the next hops from both ends of a path toward their center.
//!
//! Each step waits for a label from memory. So the two ends step alternately, and the labels of all the
//! vertices that a step could reach are requested a step ahead.

use super::hops::Hops;
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side};
use crate::index::entry::{CenterKey, Stop, StoredEntry, joined, without_loops};
use crate::index::label::LabelRef;
use crate::index::labels::Labels;
use crate::store::Keyspace;

/// The arcs of a vertex that are read ahead. A junction has no more.
const JUNCTION: usize = 6;

struct Climb<'a> {
    labels: Labels<'a>,
    side: Side,
    /// The center's entry in the label of the start.
    entry: StoredEntry,
    top: Stop,
    passed: Vec<Stop>,
    /// The first few arcs of the vertex that the climb has reached.
    arcs: Vec<HalfEdge>,
}

/// The path between the vertices of two labels. It turns where their paths to `center` meet.
pub(crate) fn tree_path(
    labels: Labels,
    ends: [&LabelRef; 2],
    side: Side,
    center: CenterKey,
) -> Result<Vec<Stop>> {
    let mut climbs = [
        Climb::new(labels, ends[0], side, center)?,
        Climb::new(labels, ends[1], side.opposite(), center)?,
    ];
    let (center, mut has_zero_arc) = (labels.center(center)?, false);
    let depth = |climb: &Climb| {
        climb
            .entry
            .distance
            .saturating_sub(climb.top.distance)
            .saturating_add((climb.top.vertex != center).into())
    };
    // A path through a hub is a shortest one, so its halves meet nowhere else.
    while matches!(climbs[0].entry.center, CenterKey::Hub(_))
        && climbs.iter().all(|climb| climb.top.vertex != center)
    {
        has_zero_arc |= (climbs[0].step()? == 0) | (climbs[1].step()? == 0);
    }
    // The deeper one moves, so that neither passes the meeting point alone.
    while climbs[0].top.vertex != climbs[1].top.vertex {
        let deeper = usize::from(depth(&climbs[1]) > depth(&climbs[0]));
        has_zero_arc |= climbs[deeper].step()? == 0;
    }
    let [forth, back] = climbs.map(|Climb { mut passed, top, .. }| {
        passed.push(top);
        passed
    });
    let path = joined(forth, &back);
    Ok(if has_zero_arc { without_loops(path) } else { path })
}

impl<'a> Climb<'a> {
    fn new(labels: Labels<'a>, start: &LabelRef, side: Side, center: CenterKey) -> Result<Self> {
        let store = labels.store;
        let entry =
            start.get(center).ok_or_else(|| store.damaged("a pivot is not in its bunch"))?;
        let (top, mut arcs) =
            (Stop { vertex: start.vertex(), distance: 0 }, Vec::with_capacity(JUNCTION));
        store.read_arcs(top.vertex, side, JUNCTION, &mut arcs)?;
        Ok(Self { labels, side, entry, top, passed: Vec::with_capacity(256), arcs })
    }

    /// Takes the next hop, and returns its weight.
    #[inline(always)]
    fn step(&mut self) -> Result<u64> {
        let (store, left) = (self.labels.store, self.top);
        if self.passed.len() >= store.meta().id_count as usize {
            return Err(store.damaged("its next hops run in a circle"));
        }
        let HalfEdge { head, weight } = self.next_hop()?;
        self.passed.push(left);
        self.top = Stop { vertex: head, distance: left.distance.saturating_add(weight) };
        store.read_arcs(head, self.side, JUNCTION, &mut self.arcs)?;
        for arc in &self.arcs {
            store.prefetch_arcs(arc.head, self.side);
            store.prefetch_item(Keyspace::Hops, store.position(arc.head, self.side));
            if !matches!(self.entry.center, CenterKey::Top(_)) {
                self.labels.prefetch_root(arc.head, self.side);
            }
        }
        Ok(weight)
    }

    #[inline(always)]
    fn next_hop(&self) -> Result<HalfEdge> {
        let Self {
            labels: labels @ Labels { store, .. },
            side,
            entry,
            top: Stop { vertex, .. },
            ..
        } = *self;
        let previous = self.passed.last().map_or(NO_VERTEX, |stop| stop.vertex);
        // A bend in a street leaves no choice.
        match self.arcs[..] {
            [only] => return Ok(only),
            [a, b] if a.head == previous || b.head == previous => {
                return Ok(if a.head == previous { b } else { a });
            }
            _ => {}
        }
        let position = match entry.center {
            // These have the same position in all labels of a component, so the label is not read.
            CenterKey::Top(_) => Some(entry.position),
            center => labels.with(vertex, side, |label| label.position(center))?,
        };
        let hops = store.item(Keyspace::Hops, store.position(vertex, side))?;
        let port = position.and_then(|position| Hops(&hops).port(position));
        let port = port.ok_or_else(|| store.damaged("a next hop is missing"))?;
        self.arcs.get(port).copied().map_or_else(|| store.arc(vertex, side, port), Ok)
    }
}

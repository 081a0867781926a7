//! The label of a contracted vertex, merged from the labels of its upward neighbours.
//!
//! Those are the neighbours that it had when it was contracted. Every path out of it passes one, so its
//! hubs are among theirs.

use super::HubLabels;
use crate::graph::{HalfEdge, Side, Sided, Vertex};
use crate::index::entry::{HubEntry, Rank};
use crate::store::Hierarchy;

/// Stands for a hub that no neighbour holds. A real distance can be added without overflow.
const NOWHERE: Candidate = Candidate { rank: Rank::MAX, count: 0, distance: 1 << 63 };

#[derive(Clone, Copy)]
struct Candidate {
    rank: Rank,
    /// The number of neighbours that hold it.
    count: u32,
    distance: u64,
}

/// Reusable scratch space for merging.
pub(super) struct Merger<'a> {
    order: &'a Hierarchy,
    /// The first is [`NOWHERE`].
    candidates: Vec<Candidate>,
    /// By rank, the position among the candidates.
    positions: Vec<u32>,
    hubs: Vec<HubEntry>,
}

impl<'a> Merger<'a> {
    pub(super) fn new(order: &'a Hierarchy) -> Self {
        let positions = vec![0; order.vertex_count()];
        Self { order, candidates: vec![NOWHERE], positions, hubs: Vec::new() }
    }

    /// The hubs on one side of `v`, highest first. The heads of its `arcs` have their labels.
    pub(super) fn merge(
        &mut self,
        v: Vertex,
        side: Side,
        arcs: &Sided<&[HalfEdge]>,
        labels: &HubLabels,
    ) -> &[HubEntry] {
        let upward = arcs[side];
        self.hubs.clear();
        if let [only] = upward {
            labels.get(only.head, side).for_each(|hub| {
                self.hubs.push(HubEntry { distance: hub.distance + only.weight, ..hub });
            });
        } else {
            self.gather(side, upward, labels);
            self.sift(side, upward.len() as u32, labels);
        }
        if !is_tied_with_higher(arcs, labels) {
            self.hubs.push(HubEntry { rank: self.order.rank(v), distance: 0 });
        }
        &self.hubs
    }

    fn gather(&mut self, side: Side, upward: &[HalfEdge], labels: &HubLabels) {
        let Self { candidates, positions, .. } = self;
        for arc in upward {
            labels.get(arc.head, side).for_each(|HubEntry { rank, distance }| {
                let position = &mut positions[rank as usize];
                if *position == 0 {
                    *position = candidates.len() as u32;
                    candidates.push(Candidate { rank, ..NOWHERE });
                }
                let candidate = &mut candidates[*position as usize];
                candidate.count += 1;
                candidate.distance = candidate.distance.min(distance + arc.weight);
            });
        }
    }

    /// Keeps the candidates that no higher one covers. A vertex that covered a hub would do so for
    /// the neighbour on its path too, so a hub that all neighbours hold needs no test.
    fn sift(&mut self, side: Side, neighbours: u32, labels: &HubLabels) {
        let Self { order, candidates, positions, hubs } = self;
        for doubtful in candidates[1..].iter().filter(|it| it.count < neighbours) {
            labels.prefetch(order.top()[doubtful.rank as usize], side.opposite());
        }
        for &Candidate { rank, count, distance } in &candidates[1..] {
            let covers = |higher: HubEntry| {
                let to_higher = candidates[positions[higher.rank as usize] as usize].distance;
                to_higher.saturating_add(higher.distance) <= distance && higher.rank != rank
            };
            if count == neighbours
                || !labels.get(order.top()[rank as usize], side.opposite()).any(covers)
            {
                hubs.push(HubEntry { rank, distance });
            }
        }
        candidates.drain(1..).for_each(|candidate| positions[candidate.rank as usize] = 0);
        // The hubs come as one ascending run for each neighbour, which a stable sort merges quickly.
        hubs.sort_by_key(|hub| hub.rank);
    }
}

/// Whether a round trip of no length passes a higher vertex, which then stands in for this one.
fn is_tied_with_higher(arcs: &Sided<&[HalfEdge]>, labels: &HubLabels) -> bool {
    let level = |side: Side| {
        arcs[side].iter().filter(|arc| arc.weight == 0).map(move |arc| labels.get(arc.head, side))
    };
    level(Side::Out).any(|first| level(Side::In).any(|last| first.distance_to(&last) == 0))
}

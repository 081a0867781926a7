//! The label of a contracted vertex, from those of the neighbours it had when it left.

use super::shelf::HubLabels;
use crate::graph::{HalfEdge, Vertex};
use crate::label::{Hub, Rank};
use crate::method::Hierarchy;

/// Stands for a hub that no neighbour holds. A real distance can be added without overflow.
const NOWHERE: Candidate = Candidate { rank: Rank::MAX, holders: 0, distance: 1 << 63 };

#[derive(Clone, Copy)]
struct Candidate {
    rank: Rank,
    /// The number of neighbours that hold it.
    holders: u32,
    distance: u64,
}

/// Reusable scratch space for merging.
pub(super) struct Merger<'a> {
    order: &'a Hierarchy,
    /// The first is [`NOWHERE`].
    candidates: Vec<Candidate>,
    /// By rank, the place among the candidates.
    places: Vec<u32>,
    hubs: Vec<Hub>,
}

impl<'a> Merger<'a> {
    pub(super) fn new(order: &'a Hierarchy) -> Self {
        let places = vec![0; order.vertex_count()];
        Self { order, candidates: vec![NOWHERE], places, hubs: Vec::new() }
    }

    /// The hubs of `v`, highest first. The heads of `upward` have their labels.
    pub(super) fn merge(&mut self, v: Vertex, upward: &[HalfEdge], labels: &HubLabels) -> &[Hub] {
        self.hubs.clear();
        if let [only] = upward {
            labels.get(only.head).for_each(|hub| {
                self.hubs.push(Hub { distance: hub.distance + only.weight, ..hub });
            });
        } else {
            self.gather(upward, labels);
            self.sift(upward.len() as u32, labels);
        }
        // Over edges of no length, a higher vertex stands in for this one.
        if upward.iter().all(|arc| arc.weight > 0) {
            self.hubs.push(Hub { rank: self.order.rank(v), distance: 0 });
        }
        &self.hubs
    }

    fn gather(&mut self, upward: &[HalfEdge], labels: &HubLabels) {
        let Self { candidates, places, .. } = self;
        for arc in upward {
            labels.get(arc.head).for_each(|Hub { rank, distance }| {
                let place = &mut places[rank as usize];
                if *place == 0 {
                    *place = candidates.len() as u32;
                    candidates.push(Candidate { rank, ..NOWHERE });
                }
                let candidate = &mut candidates[*place as usize];
                candidate.holders += 1;
                candidate.distance = candidate.distance.min(distance + arc.weight);
            });
        }
    }

    /// Keeps the candidates that no higher one covers. A vertex that covered a hub would do so for
    /// the neighbour on its path too, so a hub that all neighbours hold needs no test.
    fn sift(&mut self, neighbours: u32, labels: &HubLabels) {
        let Self { order, candidates, places, hubs } = self;
        for &Candidate { rank, holders, distance } in &candidates[1..] {
            let covers = |higher: Hub| {
                let to_higher = candidates[places[higher.rank as usize] as usize].distance;
                to_higher.saturating_add(higher.distance) <= distance && higher.rank != rank
            };
            if holders == neighbours || !labels.get(order.top()[rank as usize]).any(covers) {
                hubs.push(Hub { rank, distance });
            }
        }
        candidates.drain(1..).for_each(|candidate| places[candidate.rank as usize] = 0);
        // They come as one ascending run for each neighbour, which this sort makes use of.
        hubs.sort_by_key(|hub| hub.rank);
    }
}

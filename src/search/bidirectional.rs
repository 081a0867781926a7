//! A search from both ends for a path shorter than one already known.

use rand::seq::IndexedRandom;

use super::Search;
use crate::distance::INFINITY;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Side, Vertex};

/// What is known of a distance before the search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Known {
    pub(crate) lower: u64,
    pub(crate) upper: u64,
}

/// Reusable scratch space for searches between two vertices.
#[derive(Default)]
pub(crate) struct Bidirectional {
    sides: [Search; 2],
    meeting: Vertex,
}

impl Bidirectional {
    /// Lends the scratch space of one side.
    pub(crate) fn one_side(&mut self) -> &mut Search {
        &mut self.sides[0]
    }

    /// The distance between two different vertices, along the arcs on `side`, if it is below `known.upper`.
    ///
    /// `remaining(at, v)` must not exceed the distance from `v` to the end that the search from `ends[at]` is heading
    /// for. The larger it is, the fewer vertices are searched.
    pub(crate) fn shorten(
        &mut self,
        graph: &Adjacency,
        side: Side,
        ends: [Vertex; 2],
        known: Known,
        mut remaining: impl FnMut(usize, Vertex) -> u64,
    ) -> Option<u64> {
        for (search, end) in self.sides.iter_mut().zip(ends) {
            search.restart(graph);
            search.offer(end, 0, NO_VERTEX);
        }
        // With equal weights, all vertices at a frontier's distance are already reached, so a path
        // that the sides have not met on is at least one edge longer than the two frontiers.
        let slack = graph.common_weight().unwrap_or(0);
        let mut best = known.upper;
        let arcs = [graph.side(side), graph.side(side.opposite())];
        let mut frontiers = [0, 0];
        loop {
            let least = (frontiers[0] + frontiers[1] + slack).max(known.lower);
            if least >= best {
                break;
            }
            let [first, second] = &mut self.sides;
            let at = usize::from(second.waiting() < first.waiting());
            let ((this, other), beyond) = (
                if at == 0 { (first, second) } else { (second, first) },
                frontiers[1 - at] + slack,
            );
            let next = loop {
                this.settle(arcs[at], |v, distance| {
                    let through = distance.saturating_add(other.distance(v));
                    if through < best {
                        (best, self.meeting) = (through, v);
                        return true;
                    }
                    distance + beyond < best && distance.saturating_add(remaining(at, v)) < best
                });
                let next = this.frontier();
                if next != Some(frontiers[at]) || least >= best {
                    break next;
                }
            };
            let Some(next) = next else { break };
            frontiers[at] = next;
        }
        (best < known.upper).then_some(best)
    }

    /// The path behind the distance that [`shorten`](Self::shorten) just returned.
    pub(crate) fn path(&self) -> Vec<Vertex> {
        joined_at(self.meeting, &self.sides)
    }
}

/// The path from the start of the first search to the start of the second.
pub(super) fn joined_at(meeting: Vertex, [forward, backward]: &[Search; 2]) -> Vec<Vertex> {
    let mut path = forward.path_to(meeting);
    path.extend(backward.path_from(meeting).skip(1));
    path
}

/// Whether a search between two random vertices reaches so few others that it takes microseconds. It counts and does not
/// time them, so that every machine says the same.
pub(crate) fn are_searches_short(graph: &Adjacency, rng: &mut impl rand::Rng) -> bool {
    const SAMPLES: usize = 64;
    const SHORT: usize = 2000;
    let linked: Vec<_> = graph.vertices().filter(|&v| !graph.arcs(v).is_empty()).collect();
    let (mut search, mut reached) = (Bidirectional::default(), 0);
    (0..SAMPLES).all(|_| {
        let Some(ends) = linked.sample_array(rng) else { return true };
        search.shorten(graph, Side::Out, ends, Known { lower: 0, upper: INFINITY }, |_, _| {
            reached += 1;
            0
        });
        reached <= SAMPLES * SHORT
    })
}

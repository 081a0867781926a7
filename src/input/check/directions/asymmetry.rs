//! How the edges of an input differ from their reverses.

use crate::distance::INFINITY;
use crate::graph::{ArcLists, Arcs, Edge, Way, Written};
use crate::options::Flow;

/// Arcs of one kind.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) count: u64,
    pub(super) first: Option<Edge>,
}

impl Tally {
    pub(super) fn add(&mut self, arc: Edge) {
        self.count += 1;
        self.first.get_or_insert(arc);
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Asymmetry {
    /// Whether the input calls any edge one-way.
    pub(super) is_stated: bool,
    pub(super) one_way: Tally,
    /// The pairs that are joined both ways.
    pub(super) two_way: u64,
    /// Those of them with two weights.
    pub(super) uneven: Tally,
    /// Ways back that a column calls open, and that have no row of their own.
    pub(super) unlisted: Tally,
    /// Edges that a column calls closed the way they are written.
    pub(super) barred: Tally,
}

impl Asymmetry {
    /// `flow` is what an unused column says of an edge. Where it says nothing, the edge leads as written.
    pub(super) fn of(written: &Written, flow: impl Fn(Way) -> Option<Flow> + Copy) -> Self {
        let (mut found, said) = (Self::default(), written.edges().zip(written.ways()));
        for (edge, way) in said.clone() {
            found.is_stated |= flow(way).map_or(way == Way::OneWay, |flow| flow != Flow::Both);
            if matches!(flow(way), Some(Flow::Backward | Flow::Closed)) {
                found.barred.add(edge);
            }
        }
        // The lightest of parallel arcs stays, so an infinite one does only where no row has that arc.
        let arcs = said.flat_map(move |(edge, way)| match flow(way) {
            _ if way == Way::TwoWay => [Some(edge), Some(edge.reversed())],
            Some(Flow::Both) => [Some(edge), Some(Edge { weight: INFINITY, ..edge.reversed() })],
            Some(Flow::Backward) => [Some(edge.reversed()), None],
            Some(Flow::Closed) => [None, None],
            Some(Flow::Forward) | None => [Some(edge), None],
        });
        let arcs = ArcLists::new(written.vertices, arcs.flatten());
        for arc in arcs.edges() {
            match arcs.weight(arc.v, arc.u) {
                _ if arc.weight == INFINITY => found.unlisted.add(arc),
                None => found.one_way.add(arc),
                Some(back) if back != INFINITY && arc.u < arc.v => {
                    found.two_way += 1;
                    if back != arc.weight {
                        found.uneven.add(arc);
                    }
                }
                Some(_) => {}
            }
        }
        found
    }
}

//! What an input says about the directions of its edges, and whether they matter.

use super::arcs::{ArcLists, Arcs, Edge};
use crate::distance::INFINITY;

/// What an input says about one edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "one-way and two-way are the usual words")]
pub(crate) enum Way {
    /// Nothing. In a directed graph it leads as it is written.
    #[default]
    Unstated,
    OneWay,
    TwoWay,
    /// As if unstated, but a column that the user has not named calls it one-way.
    MarkedOneWay,
    /// Likewise, and that column says that the way back is open.
    MarkedTwoWay,
}

impl Way {
    pub(crate) fn stated(is_one_way: bool) -> Self {
        if is_one_way { Self::OneWay } else { Self::TwoWay }
    }

    /// What holds in an input that says `whole` about all of its edges.
    pub(super) fn within(self, whole: Self) -> Self {
        match (self, whole) {
            (Self::Unstated, _) | (Self::MarkedOneWay | Self::MarkedTwoWay, Self::TwoWay) => whole,
            _ => self,
        }
    }
}

/// Arcs of one kind.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) count: u64,
    pub(crate) first: Option<Edge>,
}

impl Tally {
    fn add(&mut self, arc: Edge) {
        self.count += 1;
        self.first.get_or_insert(arc);
    }
}

/// How an input's edges, taken as they are written, differ from their ways back.
#[derive(Clone, Copy, Default)]
pub(crate) struct Asymmetry {
    /// Whether the input calls any edge one-way.
    pub(crate) is_stated: bool,
    pub(crate) one_way: Tally,
    /// The pairs that are joined both ways.
    pub(crate) two_way: u64,
    /// Those of them with two weights.
    pub(crate) uneven: Tally,
    /// Ways back that are marked as open, but have no row of their own.
    pub(crate) unlisted: Tally,
}

impl Asymmetry {
    pub(super) fn of(vertices: usize, edges: impl Iterator<Item = (Edge, Way)> + Clone) -> Self {
        let is_stated =
            edges.clone().any(|(_, way)| matches!(way, Way::OneWay | Way::MarkedOneWay));
        // The lightest of parallel arcs stays, so an infinite one does only where no row has that arc.
        let arcs = edges.flat_map(|(edge, way)| {
            let back = match way {
                Way::TwoWay => Some(edge.reversed()),
                Way::MarkedTwoWay => Some(Edge { weight: INFINITY, ..edge.reversed() }),
                _ => None,
            };
            std::iter::once(edge).chain(back)
        });
        let (arcs, mut found) =
            (ArcLists::new(vertices, arcs), Self { is_stated, ..Self::default() });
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

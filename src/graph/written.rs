//! A graph's edges as its input wrote them, before repeats are dropped and directions are settled.

use super::adjacency::Adjacency;
use super::arcs::{ArcLists, Arcs, Edge, Vertex};
use super::side::Direction;
use crate::distance::{Distance, Scale};

/// What an input says about one edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "one-way and two-way are the usual words")]
pub(crate) enum Way {
    /// Nothing. In a directed graph it leads as it is written.
    #[default]
    Unstated,
    OneWay,
    TwoWay,
    /// Its way back is open, and has its weight unless another edge is written that way.
    ImpliedBack,
    /// As if unstated, but with a reader's own note of what an unused column says.
    Marked(u8),
}

impl Way {
    pub(crate) fn stated(is_one_way: bool) -> Self {
        if is_one_way { Self::OneWay } else { Self::TwoWay }
    }

    pub(super) fn leads_back(self) -> bool {
        matches!(self, Self::TwoWay | Self::ImpliedBack)
    }

    /// What holds in an input that says `whole` about all of its edges.
    fn within(self, whole: Self) -> Self {
        match (self, whole) {
            (Self::Unstated, _) | (Self::Marked(_), Self::TwoWay) => whole,
            _ => self,
        }
    }
}

pub(crate) struct Written {
    pub(crate) vertices: usize,
    pub(super) ends: Vec<[Vertex; 2]>,
    /// Empty if every weight is 1.
    pub(super) weights: Vec<Distance>,
    pub(super) scale: Scale,
    /// What is said about each edge, as far as the last of which anything is.
    pub(super) ways: Vec<Way>,
    /// What is said about all the others.
    pub(super) way: Way,
}

impl Written {
    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.ends.iter().enumerate().map(|(at, &[u, v])| Edge {
            u,
            v,
            weight: self.weights.get(at).map_or(1, |&weight| self.scale.units(weight)),
        })
    }

    /// What is said about each of the [`edges`](Self::edges).
    pub(crate) fn ways(&self) -> impl Iterator<Item = Way> + Clone {
        let own = self.ways.iter().map(|own| own.within(self.way));
        own.chain(std::iter::repeat(self.way)).take(self.ends.len())
    }

    /// The ways back of the edges of which `way` is said.
    pub(crate) fn ways_back(&self, way: Way) -> impl Iterator<Item = Edge> + Clone {
        let said = self.edges().zip(self.ways());
        said.filter(move |&(_, own)| own == way).map(|(edge, _)| edge.reversed())
    }

    /// The graph, and the number of edges that were dropped as repeats.
    pub(super) fn settle(&self, direction: Direction) -> (Adjacency, u64) {
        let (adjacency, given) = match direction {
            Direction::Undirected => {
                (Adjacency::new(direction, self.vertices, self.edges()), self.ends.len())
            }
            Direction::Directed => {
                let stated = self.edges().chain(self.ways_back(Way::TwoWay));
                let mut implied: Vec<_> = self.ways_back(Way::ImpliedBack).collect();
                if !implied.is_empty() {
                    let stated = ArcLists::new(self.vertices, stated.clone());
                    implied.retain(|arc| stated.port(arc.u, arc.v).is_none());
                }
                let arcs = stated.chain(implied.iter().copied());
                (Adjacency::new(direction, self.vertices, arcs.clone()), arcs.count())
            }
        };
        let repeats = (given - adjacency.edge_count()) as u64;
        (adjacency, repeats)
    }
}

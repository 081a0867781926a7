//! A graph's edges as its input wrote them, before repeats are dropped and directions are settled.

use foldhash::HashMap;

use super::adjacency::Adjacency;
use super::arcs::{ArcLists, Arcs, Edge, Vertex};
use super::input_edges::{InputEdge, InputEdges};
use super::names::{Names, canonical};
use super::schema::Schema;
use super::side::Direction;
use crate::distance::{Distance, Scale};
use crate::error::{Error, ErrorKind, Remedy, Result, excerpt, message};

/// What an input states about the direction of one edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "one-way and two-way are the usual words")]
pub(crate) enum Way {
    /// Nothing. In a directed graph it leads as it is written.
    #[default]
    Unstated,
    OneWay,
    TwoWay,
    /// It also leads back, with the same weight unless another edge is written in that direction.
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

    /// The direction of an edge in an input that states `whole` for all of its edges.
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
    /// The direction that the input states for each edge, up to the last edge for which it states one.
    pub(super) ways: Vec<Way>,
    /// The direction that it states for all other edges.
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

    /// The reverses of the edges whose stated direction is `way`.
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

/// What a row says of its edge besides the ends and weights. A row whose ways differ is written as two edges.
#[derive(Clone, Debug, Default)]
pub(crate) struct Detail {
    /// Counts the rows.
    pub(crate) row: u64,
    /// In a format that has an edge a line.
    pub(crate) line: Option<u64>,
    pub(crate) id: String,
    pub(crate) measures: Vec<Distance>,
}

impl Written {
    /// `details` has one for each edge.
    pub(super) fn input_edges(
        &self,
        details: &[Detail],
        schema: Schema,
        names: &Names,
    ) -> Result<InputEdges> {
        let list = match schema.has_ids {
            true => self.edges_by_id(details, &schema, names)?,
            false => self.lightest_edges(details, &schema),
        };
        Ok(InputEdges::new(schema, list))
    }

    fn weight(&self, at: usize) -> Distance {
        self.weights.get(at).copied().unwrap_or(Distance::ONE)
    }

    /// One for each edge of the [settled](Self::settle) graph.
    fn lightest_edges(&self, details: &[Detail], schema: &Schema) -> Vec<InputEdge> {
        let (is_directed, mut ways) = (schema.direction.is_directed(), Vec::new());
        for (at, (&[u, v], way)) in self.ends.iter().zip(self.ways()).enumerate() {
            ways.push((
                if is_directed { [u, v] } else { InputEdge::ends_of(u, v) },
                false,
                self.weight(at),
                at,
            ));
            if is_directed && way.leads_back() {
                ways.push(([v, u], way == Way::ImpliedBack, self.weight(at), at));
            }
        }
        ways.sort_unstable();
        ways.dedup_by_key(|&mut (ends, ..)| ends);
        let input_edges = ways.into_iter().map(|([u, v], _, weight, at)| {
            let mut edge = InputEdge::between(u, v, String::new(), details[at].measures.clone());
            edge.set_from(u, Some(weight), schema.direction);
            edge
        });
        input_edges.collect()
    }

    /// Two rows share an id only as the two ways of one edge, each stated to be one-way.
    fn edges_by_id(
        &self,
        details: &[Detail],
        schema: &Schema,
        names: &Names,
    ) -> Result<Vec<InputEdge>> {
        let (mut input_edges, mut firsts) = (Vec::<InputEdge>::new(), HashMap::default());
        for (at, (&[u, v], way)) in self.ends.iter().zip(self.ways()).enumerate() {
            let Detail { row, id, measures, .. } = &details[at];
            let (first, first_way, position) =
                *firsts.entry(canonical(id)).or_insert((at, way, input_edges.len()));
            if first == at {
                input_edges.push(InputEdge::between(u, v, id.clone(), measures.clone()));
            }
            let edge = &mut input_edges[position];
            let is_way_back = [way, first_way] == [Way::OneWay; 2]
                && self.ends[first] == [v, u]
                && (edge.weight_from(u).is_none() || !schema.direction.is_directed())
                && edge.measures == *measures;
            if details[first].row != *row && !is_way_back {
                return Err(self.repeated(details, [first, at], names));
            }
            for from in [u, v].into_iter().take(1 + usize::from(way.leads_back())) {
                let lightest =
                    edge.weight_from(from).into_iter().fold(self.weight(at), Distance::min);
                edge.set_from(from, Some(lightest), schema.direction);
            }
        }
        Ok(input_edges)
    }

    fn repeated(&self, details: &[Detail], edges: [usize; 2], names: &Names) -> Error {
        let [first, second] = edges.map(|at| {
            let [u, v] = self.ends[at].map(|end| excerpt(names.get(end)));
            let line = details[at].line.map(|line| format!(" on line {line}"));
            format!("from {u} to {v}{}", line.unwrap_or_default())
        });
        let id = excerpt(&details[edges[0]].id);
        let cause = format!("the edge id {id} is repeated, {first} and {second}; give ");
        let way_out = " a column whose values all differ, or several that do so together";
        Error::refused(
            ErrorKind::DuplicateName,
            message![cause, Remedy::EdgeIds(Vec::new()), way_out],
        )
    }
}

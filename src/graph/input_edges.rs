//! Edges as their input gave them, with ids and measures. A graph has these only if it was asked to keep any of that,
//! or has no-through vertices. Labels never see them: they are made from the lightest input edge in each direction.

use super::adjacency::Adjacency;
use super::arcs::{Edge, NO_VERTEX, Vertex};
use super::schema::{Measure, Schema};
use super::side::{Direction, Side};
use crate::distance::{Distance, Scale};

/// One edge of a multigraph, which may lead both ways.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InputEdge {
    /// The end with the higher id comes first. A store keeps the edge under that end, its *owner*.
    pub(crate) ends: [Vertex; 2],
    /// Empty if the graph has no ids.
    pub(crate) id: String,
    /// From the first end, and toward it. In an undirected graph they are the same.
    pub(crate) weights: [Option<Distance>; 2],
    pub(crate) measures: Vec<Distance>,
}

/// One open direction of an input edge.
#[derive(Clone, Copy)]
pub(crate) struct InputArc {
    pub(crate) u: Vertex,
    pub(crate) v: Vertex,
    pub(crate) weight: Distance,
}

impl InputEdge {
    pub(crate) fn ends_of(u: Vertex, v: Vertex) -> [Vertex; 2] {
        [u.max(v), u.min(v)]
    }

    /// An edge that is closed in both directions, until its weights are set.
    pub(crate) fn between(u: Vertex, v: Vertex, id: String, measures: Vec<Distance>) -> Self {
        Self { ends: Self::ends_of(u, v), id, weights: [None; 2], measures }
    }

    pub(crate) fn owner(&self) -> Vertex {
        self.ends[0]
    }

    /// Whether it leads at least one way.
    pub(crate) fn is_open(&self) -> bool {
        self.weights != [None; 2]
    }

    /// The weight in the direction that starts at `u`.
    pub(crate) fn weight_from(&self, u: Vertex) -> Option<Distance> {
        self.weights[usize::from(u != self.owner())]
    }

    /// Sets or closes the direction that starts at `u`, and in an undirected graph the other too.
    pub(crate) fn set_from(&mut self, u: Vertex, weight: Option<Distance>, direction: Direction) {
        match direction {
            Direction::Directed => self.weights[usize::from(u != self.owner())] = weight,
            Direction::Undirected => self.weights = [weight; 2],
        }
    }

    /// Its open directions. In an undirected graph they count as one.
    pub(crate) fn arcs(&self, direction: Direction) -> impl Iterator<Item = InputArc> + Clone + '_ {
        let [high, low] = self.ends;
        let ways = [[low, high], [high, low]].into_iter().take(direction.side_count());
        ways.filter_map(|[u, v]| Some(InputArc { u, v, weight: self.weight_from(u)? }))
    }

    /// The one of these parallel edges that a path from `u` takes.
    pub(crate) fn lightest_from(input_edges: &[Self], u: Vertex) -> Option<&Self> {
        let open = input_edges.iter().filter(|edge| edge.weight_from(u).is_some());
        open.min_by_key(|edge| edge.weight_from(u))
    }

    /// The edges of a sorted list that have these ends and this id.
    pub(crate) fn matching<'a>(input_edges: &'a [Self], ends: [Vertex; 2], id: &str) -> &'a [Self] {
        let onward =
            &input_edges[input_edges.partition_point(|edge| (edge.ends, &*edge.id) < (ends, id))..];
        &onward[..onward.iter().take_while(|edge| edge.ends == ends && edge.id == id).count()]
    }
}

/// All input edges of a graph.
#[derive(Clone, Debug)]
pub(crate) struct InputEdges {
    pub(crate) schema: Schema,
    /// Sorted.
    pub(crate) list: Vec<InputEdge>,
}

impl InputEdges {
    /// Takes the schema's counts from the list.
    pub(crate) fn new(mut schema: Schema, mut list: Vec<InputEdge>) -> Self {
        list.sort_unstable();
        for (at, measure) in schema.measures.iter_mut().enumerate() {
            *measure = Measure::new(std::mem::take(&mut measure.name));
            list.iter().filter_map(|edge| edge.measures.get(at)).for_each(|&it| measure.count(it));
        }
        schema.edge_count = list.iter().flat_map(|edge| edge.arcs(schema.direction)).count() as u64;
        Self { schema, list }
    }

    /// One for each edge of a graph that has none of its own.
    pub(crate) fn of(graph: &Adjacency, scale: Scale) -> Self {
        let edge = |Edge { u, v, weight }| {
            let mut edge = InputEdge::between(u, v, String::new(), Vec::new());
            edge.set_from(u, Some(scale.distance(weight)), graph.direction());
            edge
        };
        Self::new(Schema::new(graph.direction(), false, []), graph.edges().map(edge).collect())
    }

    pub(crate) fn owned_by(&self, v: Vertex) -> &[InputEdge] {
        let onward = &self.list[self.list.partition_point(|edge| edge.owner() < v)..];
        &onward[..onward.iter().take_while(|edge| edge.owner() == v).count()]
    }

    /// The graph that labels are made from. It must be directed if there are no-through vertices.
    pub(crate) fn adjacency(
        &self,
        direction: Direction,
        vertices: usize,
        scale: Scale,
    ) -> Adjacency {
        let splits = &self.schema.splits;
        let ways = self.list.iter().flat_map(|edge| edge.arcs(direction));
        let edges = ways.map(|InputArc { u, v, weight }| Edge {
            u,
            v: splits.id_on(v, Side::In),
            weight: scale.units(weight),
        });
        Adjacency::new(direction, vertices, edges.chain(splits.arcs()))
    }

    /// The same edges, with each of `kept` given its position there for an id. The graph has `vertices` ids, and every
    /// edge must have both ends in `kept`.
    pub(crate) fn renumbered(&self, vertices: usize, kept: &[Vertex]) -> Self {
        let mut number = vec![NO_VERTEX; vertices];
        (0..).zip(kept).for_each(|(new, &v)| number[v as usize] = new);
        let renumbered = |edge: &InputEdge| {
            let ([u, v], [forth, back]) = (edge.ends.map(|end| number[end as usize]), edge.weights);
            let weights = if u > v { [forth, back] } else { [back, forth] };
            InputEdge { ends: InputEdge::ends_of(u, v), weights, ..edge.clone() }
        };
        let splits = self.schema.splits.renumbered(&number);
        Self::new(
            Schema { splits, ..self.schema.clone() },
            self.list.iter().map(renumbered).collect(),
        )
    }
}

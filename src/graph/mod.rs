//! What is indexed: graphs with named vertices, edits to them, and distance matrices.

mod adjacency;
mod arcs;
mod builder;
mod changes;
mod id;
mod input_edges;
mod matrix;
mod names;
mod no_through;
mod order;
#[cfg(feature = "petgraph")]
mod petgraph;
mod schema;
mod side;
mod strong;
mod write;
mod written;

use std::fmt::{self, Display, Write};
use std::sync::Arc;

pub(crate) use adjacency::Adjacency;
pub(crate) use arcs::{ArcLists, Arcs, Edge, HalfEdge, NO_VERTEX, Vertex};
pub(crate) use builder::{Assembled, MAX_COUNT};
pub(crate) use changes::{Change, InputEdgeChange, Named, Numbered};
pub(crate) use id::sealed::Reference;
pub(crate) use input_edges::{InputArc, InputEdge, InputEdges};
pub(crate) use matrix::{Stripe, Visit};
pub(crate) use names::{Interner, Names, canonical, is_same_name, loose_name, plain_number};
pub(crate) use no_through::SplitVertices;
pub(crate) use order::renumbered;
pub(crate) use schema::{Measure, Schema};
pub(crate) use side::{Direction, Side, Sided};
pub(crate) use written::{Detail, Way, Written};

use crate::distance::{Distance, Scale, Weight};
use crate::error::{Error, ErrorKind, Remedy, Result, Unsupported, message};
use crate::monitor::Notice;
use crate::options::{Method, ReadOption};

pub use builder::GraphBuilder;
pub use changes::Changes;
pub use id::{ToVertex, VertexId};
pub use matrix::DistanceMatrix;

/// A graph in memory, without loops. In a directed one, each edge leads one way. It has parallel edges only if it was
/// read with [ids](crate::Reader::edge_ids).
///
/// Make one with [`Graph::read`], [`Graph::from_edges`] or a [`GraphBuilder`].
#[derive(Clone)]
pub struct Graph {
    pub(crate) names: Names,
    pub(crate) adjacency: Adjacency,
    pub(crate) scale: Scale,
    /// Whether some weight has more decimals than the scale.
    pub(crate) is_rounded: bool,
    /// The warning that whatever uses the graph should give, if weights were rounded noticeably.
    pub(crate) rounding: Option<Notice>,
    /// The options that would read its input with directions, if that is known.
    pub(crate) to_keep_directions: Option<Remedy>,
    pub(crate) read_options: Vec<ReadOption>,
    pub(crate) input_edges: Option<Arc<InputEdges>>,
    /// Ascending. `None` if nothing was said about them.
    pub(crate) no_through: Option<Vec<Vertex>>,
}

/// An edge of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeRef<'a> {
    /// The name of one end: in a directed graph, where it starts.
    pub u: &'a str,
    /// The name of the other end.
    pub v: &'a str,
    /// Its length.
    pub weight: Distance,
    /// Its [id](crate::Reader::edge_ids), which the two ways of a directed edge may share.
    pub id: Option<&'a str>,
    /// Its value for each of the graph's [measures](Graph::measures).
    pub measures: &'a [Distance],
}

impl Graph {
    /// Collects `(u, v, weight)` triples. A vertex is named as it prints.
    ///
    /// ```
    /// let graph = distoracle::Graph::from_edges([("Mill", "Quay", 2.5), ("Quay", "Fort", 1.0)])?;
    /// assert_eq!((graph.vertex_count(), graph.edge_count()), (3, 2));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight), or
    /// [`OverLimit`](crate::ErrorKind::OverLimit) beyond 500 million vertices or edges.
    pub fn from_edges<N: Display, W: Weight>(
        edges: impl IntoIterator<Item = (N, N, W)>,
    ) -> Result<Self> {
        Self::collect(GraphBuilder::new(), edges)
    }

    /// Collects a directed graph, in which each triple leads only from its first vertex to its second.
    ///
    /// ```
    /// # use distoracle::{Builder, Graph};
    /// let ring = Graph::from_arcs([("Mill", "Quay", 2), ("Quay", "Fort", 1), ("Fort", "Mill", 4)])?;
    /// let oracle = Builder::new().build_in_memory(&ring)?;
    /// assert_eq!(oracle.distance("Quay", "Mill")?, Some(5.into()));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`from_edges`](Self::from_edges).
    pub fn from_arcs<N: Display, W: Weight>(
        arcs: impl IntoIterator<Item = (N, N, W)>,
    ) -> Result<Self> {
        Self::collect(GraphBuilder::directed(), arcs)
    }

    fn collect<N: Display, W: Weight>(
        mut builder: GraphBuilder,
        edges: impl IntoIterator<Item = (N, N, W)>,
    ) -> Result<Self> {
        let mut name = String::new();
        for (u, v, weight) in edges {
            let [u, v] = [u, v].map(|end| {
                name.clear();
                // Writing to a string cannot fail.
                let _ = write!(name, "{end}");
                builder.vertex(&name)
            });
            builder.join(u, v, weight.to_distance()?)?;
        }
        builder.finish()
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.names.len()
    }

    /// Whether its edges lead one way.
    pub fn is_directed(&self) -> bool {
        self.adjacency.direction().is_directed()
    }

    /// The number of edges. In a directed graph a two-way street is two.
    pub fn edge_count(&self) -> usize {
        self.input_edges.as_ref().map_or(self.adjacency.edge_count(), |input_edges| {
            input_edges.schema.edge_count as usize
        })
    }

    /// Whether its edges have [ids](crate::Reader::edge_ids).
    pub fn has_edge_ids(&self) -> bool {
        self.input_edges.as_ref().is_some_and(|input_edges| input_edges.schema.has_ids)
    }

    /// The names of the [further numbers](crate::Reader::measure) that each edge has.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        self.input_edges.iter().flat_map(|input_edges| input_edges.schema.measure_names())
    }

    /// Whether some edge has a weight other than 1.
    pub fn is_weighted(&self) -> bool {
        let common = self.adjacency.common_weight().map(|units| self.scale.distance(units));
        self.edge_count() > 0 && common != Some(Distance::ONE)
    }

    /// The names of all vertices.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter()
    }

    /// Each edge once.
    pub fn edges(&self) -> impl Iterator<Item = EdgeRef<'_>> {
        let plain =
            self.input_edges.is_none().then(|| self.adjacency.edges()).into_iter().flatten();
        let plain = plain.map(|Edge { u, v, weight }| {
            (InputArc { u, v, weight: self.scale.distance(weight) }, None)
        });
        let input_edges = self.input_edges.iter().flat_map(|input_edges| &input_edges.list);
        let with_details = input_edges.flat_map(|edge| {
            edge.arcs(self.adjacency.direction()).map(move |way| (way, Some(edge)))
        });
        plain.chain(with_details).map(|(way, edge)| EdgeRef {
            u: self.names.get(way.u),
            v: self.names.get(way.v),
            weight: way.weight,
            id: edge.map(|edge| &*edge.id).filter(|id| !id.is_empty()),
            measures: edge.map_or(&[], |edge| &edge.measures),
        })
    }

    /// Adds the vertices that it does not have yet, without edges.
    ///
    /// ```
    /// let mut notes = distoracle::Graph::from_edges([("Tea", "Cups", 1)])?;
    /// notes.add_vertices(["Cups", "Draft"]);
    /// assert_eq!(notes.vertex_count(), 3);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn add_vertices(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut known = Interner::default();
        self.names.iter().for_each(|name| _ = known.intern(name));
        for v in names.into_iter().filter_map(|name| known.intern_new(name.as_ref())) {
            self.adjacency
                .direction()
                .sides()
                .for_each(|side| self.adjacency.set_arcs(v, side, &[]));
        }
        self.names = known.names;
    }

    /// The same graph, as if it had been read with these options. A store keeps those of its graph.
    #[must_use]
    pub fn with_read_options(self, read_options: Vec<ReadOption>) -> Self {
        Self { read_options, ..self }
    }

    /// The same vertices with other edges.
    pub(crate) fn with_adjacency(&self, adjacency: Adjacency) -> Self {
        Self::exact(self.names.clone(), adjacency, self.scale)
    }

    /// A graph without rounded weights, input options or other details.
    pub(crate) fn exact(names: Names, adjacency: Adjacency, scale: Scale) -> Self {
        Self {
            names,
            adjacency,
            scale,
            is_rounded: false,
            rounding: None,
            to_keep_directions: None,
            read_options: Vec::new(),
            input_edges: None,
            no_through: None,
        }
    }

    /// The same graph, without decimals that no weight needs.
    pub(crate) fn with_fewest_decimals(self) -> Self {
        let weights = self.adjacency.edges().map(|edge| self.scale.distance(edge.weight));
        let scale = Scale { decimals: weights.map(Distance::decimals).max().unwrap_or(0) };
        if scale == self.scale {
            return self;
        }
        let rescale =
            |edge: Edge| Edge { weight: scale.units(self.scale.distance(edge.weight)), ..edge };
        let adjacency = Adjacency::new(
            self.adjacency.direction(),
            self.vertex_count(),
            self.adjacency.edges().map(rescale),
        );
        Self { adjacency, scale, ..self }
    }

    /// Refuses a directed graph, or no-through vertices, on behalf of `method`.
    pub(crate) fn require_undirected(&self, method: impl Display) -> Result<()> {
        if !self.needs_directions() {
            return Ok(());
        } else if !self.is_directed() {
            let cause = format!(
                "{method} cannot keep paths out of no-through vertices, since its routes may pass any vertex; index the graph with "
            );
            let message = message![cause, Remedy::Method(Method::HubLabels)];
            return Err(Error::refused(ErrorKind::NeedsUndirected, message));
        }
        Err(Error::refused(
            ErrorKind::NeedsUndirected,
            message![
                format!(
                    "{method} has no directed form, since its bound needs a distance to be the same both ways; index the graph with "
                ),
                Remedy::Method(Method::HubLabels),
                ", or read it with ",
                Remedy::Directed(false),
                " in the place of ",
                Remedy::Directed(true)
            ],
        ))
    }

    /// Refuses a weighted graph on behalf of `method`.
    pub(crate) fn require_unweighted(&self, method: impl Display) -> Result<()> {
        if self.is_weighted() {
            return Err(Error::unsupported(method, Unsupported::Weighted));
        }
        Ok(())
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph")
            .field("vertices", &self.vertex_count())
            .field("edges", &self.edge_count())
            .finish_non_exhaustive()
    }
}

//! Conversions from and to petgraph.

use std::fmt::Display;

use petgraph::EdgeType;
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use petgraph::visit::{
    EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeReferences, NodeIndexable, NodeRef,
};

use super::{Edge, Graph, GraphBuilder, NO_VERTEX, Side, Way};
use crate::distance::Weight;
use crate::error::{Error, Result, Unsupported};

impl Graph {
    /// Copies any petgraph graph, as undirected. `name` must give each node a name of its own.
    ///
    /// ```
    /// # use distoracle::Graph;
    /// let ring = petgraph::graph::UnGraph::<(), u32>::from_edges([(0, 1, 4), (1, 2, 5), (2, 0, 6)]);
    /// let graph = Graph::from_petgraph(&ring, |node, _| node.index())?;
    /// assert_eq!(graph.to_petgraph().edge_weights().sum::<f64>(), 15.0);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`DuplicateName`](crate::ErrorKind::DuplicateName), and those of
    /// [`from_edges`](Self::from_edges).
    pub fn from_petgraph<G, N>(
        graph: G,
        name: impl FnMut(G::NodeId, &G::NodeWeight) -> N,
    ) -> Result<Self>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable,
        G::EdgeWeight: Weight,
        N: Display,
    {
        Self::copy(graph, name, GraphBuilder::new())
    }

    /// Copies any petgraph graph with its directions. An undirected edge becomes an arc each way.
    ///
    /// ```
    /// # use distoracle::Graph;
    /// let lane = petgraph::graph::DiGraph::<(), u32>::from_edges([(0, 1, 4), (1, 0, 5)]);
    /// let graph = Graph::from_petgraph_directed(&lane, |node, _| node.index())?;
    /// assert_eq!(graph.to_petgraph_directed().edge_weights().sum::<f64>(), 9.0);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`from_petgraph`](Self::from_petgraph).
    pub fn from_petgraph_directed<G, N>(
        graph: G,
        name: impl FnMut(G::NodeId, &G::NodeWeight) -> N,
    ) -> Result<Self>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
        G::EdgeWeight: Weight,
        N: Display,
    {
        let mut builder = GraphBuilder::directed();
        builder.way = Way::stated(graph.is_directed());
        Self::copy(graph, name, builder)
    }

    fn copy<G, N>(
        graph: G,
        mut name: impl FnMut(G::NodeId, &G::NodeWeight) -> N,
        mut builder: GraphBuilder,
    ) -> Result<Self>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable,
        G::EdgeWeight: Weight,
        N: Display,
    {
        let mut vertex = vec![NO_VERTEX; graph.node_bound()];
        for (count, node) in graph.node_references().enumerate() {
            let name = name(node.id(), node.weight()).to_string();
            vertex[graph.to_index(node.id())] = builder.vertex(&name);
            if builder.names().len() == count {
                return Err(Error::unsupported(
                    format!("two nodes are named {name:?}"),
                    Unsupported::SameNodeName,
                ));
            }
        }
        for edge in graph.edge_references() {
            let [u, v] = [edge.source(), edge.target()].map(|node| vertex[graph.to_index(node)]);
            builder.join(u, v, edge.weight().to_distance()?)?;
        }
        builder.finish()
    }

    /// Copies the graph to petgraph, with names as node weights, in the order of
    /// [`vertices`](Self::vertices). Directions are dropped.
    pub fn to_petgraph(&self) -> UnGraph<String, f64> {
        self.petgraph_of(self.adjacency.edges())
    }

    /// This graph as a directed petgraph graph. An undirected edge becomes an arc each way.
    pub fn to_petgraph_directed(&self) -> DiGraph<String, f64> {
        self.petgraph_of(self.adjacency.side(Side::Out).edges())
    }

    fn petgraph_of<T: EdgeType>(
        &self,
        edges: impl Iterator<Item = Edge>,
    ) -> petgraph::Graph<String, f64, T> {
        let mut graph = petgraph::Graph::with_capacity(self.vertex_count(), self.edge_count());
        for name in self.vertices() {
            graph.add_node(name.to_owned());
        }
        for edge in edges {
            let [u, v] = [edge.u, edge.v].map(|end| NodeIndex::new(end as usize));
            graph.add_edge(u, v, self.scale.distance(edge.weight).to_f64());
        }
        graph
    }
}

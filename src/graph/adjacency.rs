//! A graph by vertex number, directed or not.

use std::sync::OnceLock;

use super::arcs::{ArcLists, Arcs, Edge, HalfEdge, NO_VERTEX, Vertex};
use super::side::{Direction, Side, Sided};

/// A graph without loops or parallel edges. As [`Arcs`] it is its outgoing side.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    sides: Sided<ArcLists>,
    components: OnceLock<Vec<Vertex>>,
}

impl Adjacency {
    pub(crate) fn empty(direction: Direction) -> Self {
        Self { sides: Sided::new(direction, |_| ArcLists::default()), components: OnceLock::new() }
    }

    /// Drops loops, and keeps the lightest of parallel edges.
    pub(crate) fn new(
        direction: Direction,
        vertices: usize,
        edges: impl Iterator<Item = Edge> + Clone,
    ) -> Self {
        let (forward, backward) = (edges.clone(), edges.map(Edge::reversed));
        let lists = |side| match (direction, side) {
            (Direction::Undirected, _) => {
                ArcLists::new(vertices, forward.clone().flat_map(|edge| [edge, edge.reversed()]))
            }
            (Direction::Directed, Side::Out) => ArcLists::new(vertices, forward.clone()),
            (Direction::Directed, Side::In) => ArcLists::new(vertices, backward.clone()),
        };
        Self { sides: Sided::new(direction, lists), components: OnceLock::new() }
    }

    /// The subgraph of `kept`, in which each vertex has its position there for an id. The whole graph has `vertices`
    /// ids, and `arcs` must not lead out of `kept`.
    pub(crate) fn renumbered<'a>(
        direction: Direction,
        vertices: usize,
        kept: &[Vertex],
        arcs: impl Fn(Vertex, Side) -> &'a [HalfEdge],
    ) -> Self {
        let mut number = vec![NO_VERTEX; vertices];
        (0..).zip(kept).for_each(|(new, &v)| number[v as usize] = new);
        let (mut graph, mut own) = (Self::empty(direction), Vec::new());
        for side in direction.sides() {
            for (new, &v) in (0..).zip(kept) {
                own.clear();
                own.extend(
                    arcs(v, side)
                        .iter()
                        .map(|&arc| HalfEdge { head: number[arc.head as usize], ..arc }),
                );
                own.sort_unstable_by_key(|arc| arc.head);
                graph.set_arcs(new, side, &own);
            }
        }
        graph
    }

    /// Replaces one side of `v`, adding vertices up to it. The caller keeps both ends of each edge alike.
    pub(crate) fn set_arcs(&mut self, v: Vertex, side: Side, arcs: &[HalfEdge]) {
        self.sides[side].set_arcs(v, arcs);
        self.components.take();
    }

    #[inline(always)]
    pub(crate) fn direction(&self) -> Direction {
        self.sides.direction()
    }

    #[inline(always)]
    pub(crate) fn side(&self, side: Side) -> &ArcLists {
        &self.sides[side]
    }

    /// The vertices that share an edge with `v`. One that does so in both directions comes twice.
    #[inline]
    pub(crate) fn neighbours(&self, v: Vertex) -> impl Iterator<Item = Vertex> {
        self.sides.iter().flat_map(move |lists| lists.arcs(v)).map(|arc| arc.head)
    }

    pub(crate) fn vertices(&self) -> std::ops::Range<Vertex> {
        Arcs::vertices(self)
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.sides.iter().map(ArcLists::arc_count).sum::<usize>() / 2
    }

    /// Whether a random arc tends to end at a vertex of high degree, as in a social graph.
    pub(crate) fn has_high_degrees(&self) -> bool {
        let squares: u64 = self.vertices().map(|v| (self.arcs(v).len() as u64).pow(2)).sum();
        squares > 10 * 2 * self.edge_count() as u64
    }

    /// No edge is heavier than this.
    pub(crate) fn heaviest(&self) -> u64 {
        self.side(Side::Out).heaviest()
    }

    /// Each edge once, in order. An undirected one has `u < v`.
    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        let is_directed = self.direction().is_directed();
        self.side(Side::Out).edges().filter(move |edge| is_directed || edge.u < edge.v)
    }

    /// For each vertex, the lowest vertex of its component, with directions ignored. It is computed
    /// once.
    pub(crate) fn components(&self) -> &[Vertex] {
        self.components.get_or_init(|| self.find_components())
    }

    fn find_components(&self) -> Vec<Vertex> {
        let mut parent: Vec<Vertex> = self.vertices().collect();
        for edge in self.edges() {
            let [u, v] = [edge.u, edge.v].map(|mut v| {
                while parent[v as usize] != v {
                    parent[v as usize] = parent[parent[v as usize] as usize];
                    v = parent[v as usize];
                }
                v
            });
            parent[u.max(v) as usize] = u.min(v);
        }
        for v in 0..parent.len() {
            parent[v] = parent[parent[v] as usize];
        }
        parent
    }
}

impl Arcs for Adjacency {
    fn vertex_count(&self) -> usize {
        self.side(Side::Out).vertex_count()
    }

    #[inline]
    fn arcs(&self, v: Vertex) -> &[HalfEdge] {
        self.side(Side::Out).arcs(v)
    }

    #[inline(always)]
    fn prefetch(&self, v: Vertex) {
        self.side(Side::Out).prefetch(v);
    }

    fn common_weight(&self) -> Option<u64> {
        self.side(Side::Out).common_weight()
    }
}

//! Edges in flat arrays, by vertex number.

use std::sync::OnceLock;

use crate::system::prefetch;

/// A vertex number, from 0.
pub(crate) type Vertex = u32;

/// Stands where there is no vertex.
pub(crate) const NO_VERTEX: Vertex = Vertex::MAX;

/// An undirected edge, its weight in units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) u: Vertex,
    pub(crate) v: Vertex,
    pub(crate) weight: u64,
}

/// An *arc*: an edge as one of its ends sees it. Its *port* is its position among that end's arcs, which are
/// sorted by head.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(4))]
pub(crate) struct HalfEdge {
    pub(crate) head: Vertex,
    pub(crate) weight: u64,
}

/// What a search needs to know of a graph.
pub(crate) trait Arcs {
    fn vertex_count(&self) -> usize;

    /// The arcs out of `v`, sorted by head, without loops or repeats.
    fn arcs(&self, v: Vertex) -> &[HalfEdge];

    /// The weight of every edge, where they are known to be equal.
    fn common_weight(&self) -> Option<u64>;

    /// Starts loading the arcs of `v`.
    fn prefetch(&self, _v: Vertex) {}

    fn port(&self, from: Vertex, to: Vertex) -> Option<usize> {
        self.arcs(from).binary_search_by_key(&to, |arc| arc.head).ok()
    }

    fn weight(&self, u: Vertex, v: Vertex) -> Option<u64> {
        self.port(u, v).map(|port| self.arcs(u)[port].weight)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct ArcRange {
    start: u32,
    end: u32,
}

/// A simple undirected graph. Each vertex has a range of one arc array, so that an edit can move
/// one vertex's arcs without touching the others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Adjacency {
    ranges: Vec<ArcRange>,
    arcs: Vec<HalfEdge>,
    live_arcs: usize,
    lightest: Option<u64>,
    heaviest: u64,
    components: OnceLock<Vec<Vertex>>,
}

impl Adjacency {
    /// Drops loops, and keeps the lightest of parallel edges.
    pub(crate) fn from_edges(vertices: usize, edges: impl Iterator<Item = Edge> + Clone) -> Self {
        let edges = edges.filter(|edge| edge.u != edge.v);
        let mut ranges = vec![ArcRange::default(); vertices];
        for edge in edges.clone() {
            ranges[edge.u as usize].end += 1;
            ranges[edge.v as usize].end += 1;
        }
        let mut total = 0;
        for own in &mut ranges {
            let degree = own.end;
            *own = ArcRange { start: total, end: total };
            total += degree;
        }
        let mut arcs = vec![HalfEdge::default(); total as usize];
        for Edge { u, v, weight } in edges {
            for (tail, head) in [(u, v), (v, u)] {
                let end = &mut ranges[tail as usize].end;
                arcs[*end as usize] = HalfEdge { head, weight };
                *end += 1;
            }
        }
        let mut kept = 0;
        for own in &mut ranges {
            let (start, range) = (kept, own.start as usize..own.end as usize);
            arcs[range.clone()].sort_unstable();
            for at in range {
                if kept == start || arcs[kept - 1].head != arcs[at].head {
                    arcs[kept] = arcs[at];
                    kept += 1;
                }
            }
            *own = ArcRange { start: start as u32, end: kept as u32 };
        }
        arcs.truncate(kept);
        arcs.shrink_to_fit();
        let mut graph = Self { ranges, arcs, live_arcs: kept, ..Self::default() };
        graph.note_weights(0);
        graph
    }

    /// Replaces the arcs of `v`, adding vertices up to it. The caller keeps the graph symmetric.
    pub(crate) fn set_arcs(&mut self, v: Vertex, arcs: &[HalfEdge]) {
        if self.arcs.len() > 2 * self.live_arcs + self.ranges.len() {
            self.drop_replaced_arcs();
        }
        self.ranges.resize(self.ranges.len().max(v as usize + 1), ArcRange::default());
        self.live_arcs = self.live_arcs + arcs.len() - self.arcs(v).len();
        let start = self.arcs.len();
        self.arcs.extend_from_slice(arcs);
        self.ranges[v as usize] = ArcRange { start: start as u32, end: self.arcs.len() as u32 };
        self.note_weights(start);
        self.components.take();
    }

    fn drop_replaced_arcs(&mut self) {
        let old = std::mem::take(self);
        old.vertices().for_each(|v| self.set_arcs(v, old.arcs(v)));
    }

    fn note_weights(&mut self, from: usize) {
        for &HalfEdge { weight, .. } in &self.arcs[from..] {
            self.lightest = Some(self.lightest.map_or(weight, |lightest| lightest.min(weight)));
            self.heaviest = self.heaviest.max(weight);
        }
    }

    pub(crate) fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.ranges.len() as Vertex
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.live_arcs / 2
    }

    /// No edge is lighter than this.
    fn lightest(&self) -> u64 {
        self.lightest.unwrap_or(0)
    }

    /// No edge is heavier than this.
    pub(crate) fn heaviest(&self) -> u64 {
        self.heaviest
    }

    /// Each edge once, in order, with `u < v`.
    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        self.vertices().flat_map(move |u| {
            let upward = self.arcs(u).iter().filter(move |arc| arc.head > u);
            upward.map(move |arc| Edge { u, v: arc.head, weight: arc.weight })
        })
    }

    /// For each vertex, the lowest vertex of its component. It is computed once.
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
        self.ranges.len()
    }

    #[inline]
    fn arcs(&self, v: Vertex) -> &[HalfEdge] {
        let ArcRange { start, end } = self.ranges[v as usize];
        &self.arcs[start as usize..end as usize]
    }

    #[inline(always)]
    fn prefetch(&self, v: Vertex) {
        let first = self.arcs.as_ptr().wrapping_add(self.ranges[v as usize].start as usize);
        prefetch(first);
        prefetch(first.wrapping_add(3));
    }

    fn common_weight(&self) -> Option<u64> {
        (self.lightest() == self.heaviest).then_some(self.heaviest)
    }
}

//! The arcs on one side of each vertex, in flat arrays.

use crate::system::prefetch;

/// A vertex number, from 0.
pub(crate) type Vertex = u32;

/// Stands where there is no vertex.
pub(crate) const NO_VERTEX: Vertex = Vertex::MAX;

/// An edge, its weight in units. In a directed graph it leads from `u` to `v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) u: Vertex,
    pub(crate) v: Vertex,
    pub(crate) weight: u64,
}

impl Edge {
    pub(crate) fn reversed(self) -> Self {
        Self { u: self.v, v: self.u, ..self }
    }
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

    fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.vertex_count() as Vertex
    }

    /// The arcs out of `v`, sorted by head, without loops or repeats.
    fn arcs(&self, v: Vertex) -> &[HalfEdge];

    /// The weight of every edge, where they are known to be equal.
    fn common_weight(&self) -> Option<u64>;

    /// Prefetches the arcs of `v`.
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

/// Each vertex has a range of one arc array, so that an edit can move
/// one vertex's arcs without touching the others.
#[derive(Clone, Debug, Default)]
pub(crate) struct ArcLists {
    ranges: Vec<ArcRange>,
    arcs: Vec<HalfEdge>,
    live_arcs: usize,
    lightest: Option<u64>,
    heaviest: u64,
}

impl ArcLists {
    /// Takes each of `edges` as an arc from its `u`. Drops loops, and keeps the lightest of parallel arcs.
    pub(crate) fn new(vertices: usize, edges: impl Iterator<Item = Edge> + Clone) -> Self {
        let edges = edges.filter(|edge| edge.u != edge.v);
        let mut ranges = vec![ArcRange::default(); vertices];
        edges.clone().for_each(|edge| ranges[edge.u as usize].end += 1);
        let mut total = 0;
        for own in &mut ranges {
            let degree = own.end;
            *own = ArcRange { start: total, end: total };
            total += degree;
        }
        let mut arcs = vec![HalfEdge::default(); total as usize];
        edges.for_each(|Edge { u, v, weight }| {
            let end = &mut ranges[u as usize].end;
            arcs[*end as usize] = HalfEdge { head: v, weight };
            *end += 1;
        });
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

    /// Replaces the arcs of `v`, adding vertices up to it.
    pub(super) fn set_arcs(&mut self, v: Vertex, arcs: &[HalfEdge]) {
        if self.arcs.len() > 2 * self.live_arcs + self.ranges.len() {
            self.drop_replaced_arcs();
        }
        self.ranges.resize(self.ranges.len().max(v as usize + 1), ArcRange::default());
        self.live_arcs = self.live_arcs + arcs.len() - self.arcs(v).len();
        let start = self.arcs.len();
        self.arcs.extend_from_slice(arcs);
        self.ranges[v as usize] = ArcRange { start: start as u32, end: self.arcs.len() as u32 };
        self.note_weights(start);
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

    pub(super) fn arc_count(&self) -> usize {
        self.live_arcs
    }

    /// No arc is heavier than this.
    pub(super) fn heaviest(&self) -> u64 {
        self.heaviest
    }

    /// Each arc as an edge from its tail, in order.
    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        self.vertices().flat_map(move |u| {
            self.arcs(u).iter().map(move |arc| Edge { u, v: arc.head, weight: arc.weight })
        })
    }
}

impl Arcs for ArcLists {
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
        (self.lightest.unwrap_or(0) == self.heaviest).then_some(self.heaviest)
    }
}

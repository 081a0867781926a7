//! The shortcuts that keep all distances when a vertex is taken out of a graph.

use crate::distance::LONGEST_PATH;
use crate::graph::{Arcs, Edge, HalfEdge, NO_VERTEX, Side, Sided, Vertex};
use crate::search::Search;

/// A search does not go on through a vertex with more arcs than this.
const HIGH_DEGREE: usize = 64;

/// A vertex with up to this many arcs is cheap to take out, wherever it is.
const FEW: usize = 4;

/// How far a search goes.
const SETTLED_A_NEIGHBOUR: usize = 4;

/// The graph that a search for witnesses sees.
struct Remaining<'a>(&'a [Vec<HalfEdge>]);

impl Arcs for Remaining<'_> {
    fn vertex_count(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn arcs(&self, v: Vertex) -> &[HalfEdge] {
        let arcs = &self.0[v as usize];
        if arcs.len() > HIGH_DEGREE { &[] } else { arcs }
    }

    fn common_weight(&self) -> Option<u64> {
        None
    }
}

/// Reusable scratch space for finding witnesses: other paths that make a shortcut needless.
#[derive(Default)]
pub(super) struct Witnesses {
    search: Search,
    neighbours: Vec<HalfEdge>,
    /// The neighbours that have no witness yet, and how far they are through the vertex.
    open: Vec<HalfEdge>,
}

impl Witnesses {
    /// Appends the shortcuts around `v`, unless they are more than twice its arcs, or it lies among
    /// vertices of high degree. A witness passes only vertices that `stays` accepts. The searches are short,
    /// so some shortcuts are needless.
    pub(super) fn shortcuts(
        &mut self,
        sides: &Sided<Vec<Vec<HalfEdge>>>,
        v: Vertex,
        stays: impl Fn(Vertex) -> bool,
        out: &mut Vec<Edge>,
    ) -> Option<usize> {
        let Self { search, neighbours, open } = self;
        let (start, graph, direction) =
            (out.len(), &Remaining(&sides[Side::Out]), sides.direction());
        neighbours.clone_from(&sides[Side::In][v as usize]);
        // Without directions, the neighbour of highest degree needs no search of its own.
        neighbours.sort_by_key(|arc| std::cmp::Reverse(graph.0[arc.head as usize].len()));
        let arcs: usize = sides.iter().map(|lists| lists[v as usize].len()).sum();
        let degree = arcs.div_ceil(direction.side_count());
        if degree > FEW
            && neighbours.get(1).is_some_and(|arc| graph.0[arc.head as usize].len() > HIGH_DEGREE)
        {
            return None;
        }
        while let Some(from) = neighbours.pop() {
            let direct = &graph.0[from.head as usize];
            let through = |to: &HalfEdge| HalfEdge { weight: from.weight + to.weight, ..*to };
            let has_edge = |way: &HalfEdge| {
                direct
                    .binary_search_by_key(&{ way.head }, |arc| arc.head)
                    .is_ok_and(|at| direct[at].weight <= way.weight)
            };
            open.clear();
            // An undirected shortcut is found from only one of its ends.
            let onward = if direction.is_directed() { &graph.0[v as usize] } else { &*neighbours };
            open.extend(
                onward.iter().map(through).filter(|way| way.head != from.head && !has_edge(way)),
            );
            if degree > 2
                && let Some(longest) = open.iter().map(|way| way.weight).max()
            {
                search.restart(graph);
                search.offer(from.head, 0, NO_VERTEX);
                let admit = |other, distance| distance <= longest && other != v && stays(other);
                for _ in 0..degree * SETTLED_A_NEIGHBOUR {
                    if open.is_empty() || search.settle(graph, admit).is_none() {
                        break;
                    }
                    open.retain(|way| search.distance(way.head) > way.weight);
                }
            }
            // No shortest path is longer, and sums of longer shortcuts could overflow.
            let useful = open.iter().filter(|way| u128::from(way.weight) <= LONGEST_PATH);
            out.extend(useful.map(|way| Edge { u: from.head, v: way.head, weight: way.weight }));
            if out.len() - start > 2 * arcs {
                out.truncate(start);
                return None;
            }
        }
        Some(out.len() - start)
    }
}

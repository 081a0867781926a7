//! Baswana and Sen's parameterized (2,1)-spanner, in O(m).
//!
//! It keeps every edge at a center, and every edge at a vertex with no center beside it. So the path
//! from a vertex to its nearest center is as short as in the graph, and an oracle can search the
//! spanner from its top-level centers without losing its stretch (their sections 4 to 6).

use crate::graph::{Adjacency, Arcs, Direction, Edge, NO_VERTEX, Vertex};

/// The spanner of an unweighted graph around `centers`.
pub(crate) fn two_one_spanner(graph: &Adjacency, centers: &[Vertex]) -> Adjacency {
    // Each vertex joins its lowest-numbered center, which is the one its label takes as pivot.
    let mut cluster = vec![NO_VERTEX; graph.vertex_count()];
    for &center in centers {
        for arc in graph.arcs(center) {
            cluster[arc.head as usize] = cluster[arc.head as usize].min(center);
        }
    }
    centers.iter().for_each(|&center| cluster[center as usize] = center);

    let mut edges = Vec::new();
    // The last vertex that was given an edge into each cluster.
    let mut last_joined = vec![NO_VERTEX; graph.vertex_count()];
    for u in graph.vertices() {
        let own = cluster[u as usize];
        let arcs = graph.arcs(u).iter().map(|arc| Edge { u, v: arc.head, weight: arc.weight });
        if own == NO_VERTEX || own == u {
            edges.extend(arcs);
            continue;
        }
        // Edges to centers are kept from the other end, and already lead into their clusters.
        for arc in graph.arcs(u).iter().filter(|arc| cluster[arc.head as usize] == arc.head) {
            last_joined[arc.head as usize] = u;
        }
        edges.extend(arcs.filter(|edge| {
            let other = cluster[edge.v as usize];
            other != NO_VERTEX && std::mem::replace(&mut last_joined[other as usize], u) != u
        }));
    }
    Adjacency::new(Direction::Undirected, graph.vertex_count(), edges.iter().copied())
}

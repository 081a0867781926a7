//! No-through vertices, where a path may start or end but not pass.
//!
//! Such a vertex keeps only the arcs that leave it. Those that enter it end at a second, nameless number: its
//! *arrival*, which no arc leaves. One arc of no length leads from the vertex to its arrival. So any method for
//! directed graphs honours them, and only the ends of a question have to be translated.

use foldhash::HashMap;

use super::arcs::{Edge, Vertex};
use super::side::Side;

#[derive(Clone, Debug, Default)]
pub(crate) struct Arrivals {
    by_vertex: HashMap<Vertex, Vertex>,
    owners: HashMap<Vertex, Vertex>,
}

impl Arrivals {
    pub(crate) fn len(&self) -> usize {
        self.by_vertex.len()
    }

    pub(crate) fn insert(&mut self, v: Vertex, arrival: Vertex) {
        self.by_vertex.insert(v, arrival);
        self.owners.insert(arrival, v);
    }

    /// Returns the arrival that `v` had.
    pub(crate) fn remove(&mut self, v: Vertex) -> Option<Vertex> {
        self.by_vertex.remove(&v).inspect(|arrival| _ = self.owners.remove(arrival))
    }

    #[inline]
    pub(crate) fn of(&self, v: Vertex) -> Option<Vertex> {
        self.by_vertex.get(&v).copied()
    }

    /// The number that has one side of `v`.
    #[inline]
    pub(crate) fn end(&self, v: Vertex, side: Side) -> Vertex {
        if side == Side::In { self.of(v).unwrap_or(v) } else { v }
    }

    /// The vertex that a number stands for.
    #[inline]
    pub(crate) fn owner(&self, number: Vertex) -> Vertex {
        self.owners.get(&number).copied().unwrap_or(number)
    }

    pub(crate) fn is_arrival(&self, number: Vertex) -> bool {
        self.owners.contains_key(&number)
    }

    /// From each no-through vertex to its arrival, in order.
    pub(crate) fn arcs(&self) -> std::vec::IntoIter<Edge> {
        let mut arcs: Vec<_> =
            self.by_vertex.iter().map(|(&u, &v)| Edge { u, v, weight: 0 }).collect();
        arcs.sort_unstable();
        arcs.into_iter()
    }

    pub(super) fn renumbered(&self, number: &[Vertex]) -> Self {
        let mut new = Self::default();
        for Edge { u, v, .. } in self.arcs() {
            new.insert(number[u as usize], number[v as usize]);
        }
        new
    }
}

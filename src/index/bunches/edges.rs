//! The edges that a label holds beside its bunch. They are not in the paper.
//!
//! A bunch has only what is strictly nearer than a pivot. Where distances tie, as in an unweighted graph, a pivot is
//! often one step away, and the bunch then lacks even the neighbours. So a label also holds the edges to the neighbours
//! that its bunch lacks. An edge is a real route, so no bound on answers is lost. It need not be a shortest one, so it
//! stays out of the lower bounds and the trees.
//!
//! A cap of 2·n^(1/k) edges a label keeps the paper's bound on the size. A vertex with more holds only those to vertices
//! with more still, which cannot hold them.

use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, Side, Vertex};
use crate::index::entry::{CenterKey, Stop, joined, without_loops};
use crate::index::label::LabelRef;
use crate::index::labels::Labels;
use crate::index::trees::tree_path;
use crate::store::Meta;

/// Chooses the edges of each label in one graph.
pub(super) struct EdgeChoice<'a> {
    arcs: Box<dyn Fn(Vertex) -> &'a [HalfEdge] + Send + 'a>,
    pub(super) cap: usize,
}

impl<'a> EdgeChoice<'a> {
    /// `None` if the labels of that store hold no edges.
    pub(super) fn new(meta: &Meta, graph: &'a (impl Arcs + Sync)) -> Option<Self> {
        let cap = cap(meta.planned.vertices, meta.profile.levels);
        meta.profile.holds_edges.then(|| Self { arcs: Box::new(move |v| graph.arcs(v)), cap })
    }

    pub(super) fn holds_all(&self, v: Vertex) -> bool {
        (self.arcs)(v).len() <= self.cap
    }

    /// Whether it is for `v` to hold its edge to `head`, room permitting.
    pub(super) fn wants(&self, v: Vertex, head: Vertex) -> bool {
        self.holds_all(v) || ((self.arcs)(v).len(), v) < ((self.arcs)(head).len(), head)
    }

    pub(super) fn wanted_by(&self, v: Vertex) -> impl Iterator<Item = HalfEdge> {
        (self.arcs)(v).iter().copied().filter(move |arc| self.wants(v, arc.head))
    }
}

/// The most edges in a label. It is found in integers, so that every machine finds the same. Its own limit keeps the
/// search for an edge to a constant number of steps.
pub(super) fn cap(vertices: u64, levels: u8) -> usize {
    let root = (1..128u64).find(|root| root.saturating_pow(levels.into()) >= vertices);
    2 * root.unwrap_or(128) as usize
}

/// The path between the vertices of two labels by way of `via`, to which one or both hold an edge.
pub(crate) fn path_via(labels: Labels, ends: [&LabelRef; 2], via: Vertex) -> Result<Vec<Stop>> {
    let leg = |end: &LabelRef| {
        let start = Stop { vertex: end.vertex(), distance: 0 };
        let edge = if let LabelRef::Bunches(label) = end { label.edge(via) } else { None };
        match edge {
            _ if start.vertex == via => Ok(vec![start]),
            Some(distance) => Ok(vec![start, Stop { vertex: via, distance }]),
            None => labels.with(via, Side::Out, |center| {
                tree_path(labels, [end, &center], Side::Out, CenterKey::Lower(via))
            })?,
        }
    };
    Ok(without_loops(joined(leg(ends[0])?, &leg(ends[1])?)))
}

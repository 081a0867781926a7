//! The net effect of a list of changes on the stored graph.

mod arcs;
mod backlog;
mod components;
mod effect;
mod input_edges;
mod names;

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::hierarchy::Hierarchy;
use crate::distance::{Distance, Scale};
use crate::error::{Cause, ErrorKind, Result};
use crate::graph::{Adjacency, Direction, Edge, Side, Sided, Vertex};
use crate::store::{Counts, Store};

pub(crate) use arcs::{ChangedArcs, EditedArcs};
pub(crate) use components::components_after;
pub(crate) use input_edges::InputEdgeEdit;
pub(crate) use names::NameChanges;

pub use effect::Effect;

/// An edge whose weight changes. `None` is no edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reweighted {
    pub(crate) u: Vertex,
    pub(crate) v: Vertex,
    pub(crate) before: Option<u64>,
    pub(crate) after: Option<u64>,
}

impl Reweighted {
    /// The new weight, if the edge is new or lighter.
    pub(crate) fn lighter(self) -> Option<u64> {
        self.after.filter(|&after| self.before.is_none_or(|before| after < before))
    }
}

/// The difference between two generations of a graph.
pub(crate) struct Edit {
    /// The scale of the next generation, which the weights here are in.
    pub(crate) scale: Scale,
    pub(crate) direction: Direction,
    /// Sorted. An undirected one has `u < v`.
    pub(crate) edges: Vec<Reweighted>,
    pub(crate) names: NameChanges,
    /// Their edges are in `edges`. A vertex can be both added and removed.
    pub(crate) removed: BTreeSet<Vertex>,
    /// If the store has input edges.
    pub(crate) input_edges: Option<InputEdgeEdit>,
    /// The no-through vertices of a store that has no room for any. It must be rebuilt with directed labels and input
    /// edges.
    pub(crate) first_no_through: Vec<Vertex>,
}

impl Edit {
    /// The ids that `store` has given out after it.
    pub(crate) fn id_count(&self, store: &Store) -> Vertex {
        store.meta().id_count + self.names.added.len() as Vertex
    }

    /// The arcs that change on one side of their `u`.
    pub(crate) fn arcs(&self, side: Side) -> impl Iterator<Item = Reweighted> {
        let is_on = move |wanted| !self.direction.is_directed() || side == wanted;
        self.edges.iter().flat_map(move |&edge| {
            let reversed = Reweighted { u: edge.v, v: edge.u, ..edge };
            is_on(Side::Out).then_some(edge).into_iter().chain(is_on(Side::In).then_some(reversed))
        })
    }

    /// The graph that it leaves, as changes laid over the stored one.
    pub(crate) fn arcs_after<'a>(&self, store: &'a Store) -> Result<Sided<EditedArcs<'a>>> {
        let graph = &store.graph()?.adjacency;
        Sided::try_new(self.direction, |side| EditedArcs::new(graph.side(side), self, side))
    }

    /// The hierarchy that it leaves. New vertices are on the lowest level, and rank last.
    pub(crate) fn hierarchy_after<'a>(&self, store: &'a Store) -> Result<Cow<'a, Hierarchy>> {
        let mut hierarchy = Cow::Borrowed(&store.graph()?.hierarchy);
        self.names.added.iter().for_each(|_| hierarchy.to_mut().push(0));
        Ok(hierarchy)
    }

    /// The stored vertices that stay under another name, with that name.
    pub(crate) fn renamed(&self) -> impl Iterator<Item = (Vertex, &str)> {
        self.names
            .renamed
            .iter()
            .filter(|(v, _)| !self.removed.contains(v))
            .map(|(&v, name)| (v, &name[..]))
    }

    /// Whether an id that it adds or removes is a vertex that a user knows, and not a split vertex.
    pub(crate) fn is_named(&self, v: Vertex) -> bool {
        self.input_edges.as_ref().is_none_or(|input_edges| !input_edges.splits.contains(&v))
    }

    /// Whether it changes only names, or input edges that are not the lightest.
    pub(crate) fn keeps_the_graph(&self) -> bool {
        self.edges.is_empty() && self.names.added.is_empty() && self.removed.is_empty()
    }

    /// How many of its units make one of the store's; `None` if its units are the larger.
    pub(crate) fn factor(&self, stored: Scale) -> Option<u64> {
        10u64.checked_pow(self.scale.decimals.checked_sub(stored.decimals)?.into())
    }

    /// The counts with the vertices and edges after it. A damaged store can have any counts.
    pub(crate) fn recount(&self, counts: Counts) -> Counts {
        let growth =
            |edge: &Reweighted| i64::from(edge.after.is_some()) - i64::from(edge.before.is_some());
        Counts {
            vertices: counts
                .vertices
                .saturating_add_signed(self.names.added.len() as i64 - self.removed.len() as i64),
            edges: counts.edges.saturating_add_signed(self.edges.iter().map(growth).sum()),
            ..counts
        }
    }

    /// The graph of the next generation, from that of the one whose scale is `old_scale`.
    pub(crate) fn applied_to(&self, graph: &Adjacency, old_scale: Scale) -> Adjacency {
        let (mut changes, mut edges) =
            (self.edges.iter().peekable(), Vec::with_capacity(graph.edge_count()));
        let after = |edge: &Reweighted| Some(Edge { u: edge.u, v: edge.v, weight: edge.after? });
        // Both lists are sorted by their ends.
        for edge in graph.edges() {
            let up_to_it = std::iter::from_fn(|| {
                changes.next_if(|change| (change.u, change.v) <= (edge.u, edge.v))
            });
            let mut is_kept = true;
            edges.extend(
                up_to_it
                    .inspect(|change| is_kept = (change.u, change.v) != (edge.u, edge.v))
                    .filter_map(after),
            );
            if is_kept {
                edges.push(Edge {
                    weight: self.scale.units(old_scale.distance(edge.weight)),
                    ..edge
                });
            }
        }
        edges.extend(changes.filter_map(after));
        Adjacency::new(
            self.direction,
            graph.vertices().len() + self.names.added.len(),
            edges.iter().copied(),
        )
    }
}

/// The error for a weight so large that the weight `kept` would have to be rounded to `scale`.
pub(crate) fn coarsening(heaviest: Distance, kept: Distance, scale: Scale) -> Cause {
    let rounded = scale.distance(scale.units(kept));
    ErrorKind::InvalidWeight.because(format!(
        "the weight {heaviest} is too large to add up exactly with the others: {kept} would become \
         {rounded} for good. To close an edge, `remove` it"
    ))
}

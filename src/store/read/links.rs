//! A vertex's label and next hops, decoded together.

use super::Store;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, HalfEdge, NO_VERTEX, Vertex};
use crate::label::Hops;

/// A center in a bunch, and the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) center: Vertex,
    pub(crate) distance: u64,
    /// The first arc of the way; [`Link::NO_HOP`] at the center itself.
    pub(crate) hop: HalfEdge,
}

impl Link {
    pub(crate) const NO_HOP: HalfEdge = HalfEdge { head: NO_VERTEX, weight: 0 };
}

impl Store {
    /// The bunch of `v`, sorted by center. `graph` is this generation's.
    pub(crate) fn links(&self, v: Vertex, graph: &Adjacency) -> Result<Vec<Link>> {
        let (label, hops) = (self.label(v)?, self.hops(v)?);
        let mut links = Vec::new();
        for held in self.view(&label)?.entries() {
            let center = self.center(held.center)?;
            let hop = if center == v {
                Link::NO_HOP
            } else {
                let arc = Hops(&hops).port(held.place).and_then(|port| graph.arcs(v).get(port));
                *arc.ok_or_else(|| self.damaged("a next hop leads nowhere"))?
            };
            links.push(Link { center, distance: held.distance, hop });
        }
        links.sort_unstable_by_key(|link| link.center);
        Ok(links)
    }
}

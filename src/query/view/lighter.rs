//! A view's new and lighter arcs, which alone can make a path shorter than the stored labels say.

use crate::error::Result;
use crate::graph::{Side, Vertex};
use crate::index::{Buckets, HubEntry, Labels};
use crate::store::{Edit, Store};

/// The lighter arcs on one side.
pub(crate) struct LighterArcs {
    /// How many of the view's units make one of the store's.
    pub(crate) factor: u64,
    pub(crate) tails: Vec<Vertex>,
    /// For each hub, the arcs whose heads hold it, with the distance from their tails.
    pub(crate) by_hub: Buckets,
}

impl LighterArcs {
    /// Whether an edit has so few lighter arcs that A* can beat a plain search, and takes less memory than the graph.
    pub(super) fn are_few(store: &Store, edit: &Edit) -> bool {
        let count = edit.edges.iter().filter_map(|edge| edge.lighter()).count();
        count <= 64 + store.meta().id_count as usize / 64
    }

    pub(super) fn new(store: &Store, edit: &Edit, side: Side, factor: u64) -> Result<Self> {
        let arcs: Vec<_> = edit.arcs(side).filter_map(|arc| Some((arc, arc.lighter()?))).collect();
        let by_hub = Buckets::new(arcs.len(), |at, hubs| {
            let (arc, weight) = arcs[at];
            Labels::required(store)?.for_each_hub(arc.v, side, factor, |hub| {
                hubs.push(HubEntry { distance: hub.distance.saturating_add(weight), ..hub })
            })
        })?;
        Ok(Self { factor, tails: arcs.iter().map(|(arc, _)| arc.u).collect(), by_hub })
    }
}

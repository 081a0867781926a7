//! Checks all of a store but the meaning of its labels.

use foldhash::HashMap;

use super::Store;
use super::records::StoredLabels;
use crate::error::Result;
use crate::graph::{Arcs, InputEdges, Schema, canonical};
use crate::monitor::Monitor;
use crate::store::format::{Key, Records};
use crate::store::hierarchy::StoredGraph;

impl Store {
    /// Checks every record's checksum, and then the graph, the names and the input edges against each other. Returns
    /// the graph, read afresh.
    pub(crate) fn verify_graph(
        &self,
        stored: &StoredLabels,
        monitor: &Monitor,
    ) -> Result<StoredGraph> {
        let stage = monitor.stage("checking records", self.meta.record_count() as usize);
        self.copy_to(&Nowhere, self.meta.without_stale_labels(), stored, &stage)?;
        self.read_options()?;
        let graph = self.read_graph()?;
        check_graph(self, &graph)?;
        self.schema().map_or(Ok(()), |schema| check_input_edges(self, schema, &graph))?;
        Ok(graph)
    }

    /// Reports damage unless something `holds`.
    pub(crate) fn require(&self, holds: bool, cause: impl FnOnce() -> String) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(cause())) }
    }
}

fn check_graph(store: &Store, graph: &StoredGraph) -> Result<()> {
    for v in graph.adjacency.vertices() {
        let name = store.name(v)?;
        let is_live = !graph.removed[v as usize];
        let has_both_ends = graph.adjacency.direction().sides().all(|side| {
            let [ours, theirs] = [side, side.opposite()].map(|side| graph.adjacency.side(side));
            ours.arcs(v)
                .iter()
                .all(|&arc| is_live && theirs.weight(arc.head, v) == Some(arc.weight))
        });
        store.require(has_both_ends, || format!("an edge of {name:?} has one end"))?;
        let is_named = is_live && store.schema().is_none_or(|it| !it.splits.is_split(v));
        store.require((store.find(&name)? == Some(v)) == is_named, || {
            format!("{name:?} is wrongly indexed")
        })?;
    }
    (0..).zip(graph.hierarchy.top()).filter(|_| store.meta().has_labels()).try_for_each(
        |(slot, &center)| {
            store.require(store.top_center(slot)? == center, || "its top level is wrong".into())
        },
    )
}

/// The graph must be the one that the input edges give.
fn check_input_edges(store: &Store, schema: &Schema, graph: &StoredGraph) -> Result<()> {
    let (profile, mut list) = (store.meta().profile, Vec::new());
    graph.adjacency.vertices().try_for_each(|v| store.read_input_edges(v, |_| true, &mut list))?;
    let mut ends_by_id = HashMap::default();
    for edge in list.iter().filter(|_| schema.has_ids) {
        let is_found = store.owners_of(&edge.id)?.contains(&edge.owner())
            && *ends_by_id.entry(canonical(&edge.id)).or_insert(edge.ends) == edge.ends;
        store.require(is_found, || format!("the edge {:?} is wrongly indexed", edge.id))?;
    }
    let (is_sorted, input_edges) = (list.is_sorted(), InputEdges::new(schema.clone(), list));
    let given = input_edges.adjacency(profile.direction, graph.removed.len(), profile.scale);
    let fits = is_sorted
        && input_edges.schema.edge_count == schema.edge_count
        && given.edges().eq(graph.adjacency.edges());
    store.require(fits, || "its edges do not fit its graph".into())
}

/// Takes records that were read only for their checksums.
struct Nowhere;

impl Records for Nowhere {
    fn put(&self, _: Key, _: &[u8]) -> Result<()> {
        Ok(())
    }
}

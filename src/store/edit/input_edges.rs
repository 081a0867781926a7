//! The net effect of some changes on a store's input edges, and the input edges that it leaves.

use std::collections::{BTreeMap, BTreeSet};

use super::effect::Effect;
use crate::error::Result;
use crate::graph::{InputArc, InputEdge, InputEdges, Schema, Vertex, canonical};
use crate::store::{Patch, Store};

#[derive(Clone)]
pub(crate) struct InputEdgeEdit {
    pub(crate) schema: Schema,
    /// All input edges of each owner that has had one changed.
    pub(crate) owned: BTreeMap<Vertex, Vec<InputEdge>>,
    /// The ids that have become split vertices, or have stopped being so. A user never hears of them.
    pub(crate) splits: BTreeSet<Vertex>,
    /// Its counts of edges.
    pub(crate) effect: Effect,
}

impl InputEdgeEdit {
    /// Counts the arcs that differ between two lists of parallel edges.
    pub(crate) fn count(&mut self, before: &[InputEdge], after: &[InputEdge]) {
        let direction = self.schema.direction;
        let [before, after] = [before, after].map(|input_edges| {
            let ways = input_edges
                .iter()
                .flat_map(|edge| edge.arcs(direction).map(move |way| (edge, way)));
            let entry = |(edge, InputArc { u, weight, .. }): (&InputEdge, _)| {
                ((canonical(&edge.id).into_owned(), u), (weight, edge.measures.clone()))
            };
            ways.map(entry).collect::<BTreeMap<_, _>>()
        });
        for (way, values) in &after {
            match before.get(way) {
                Some(old) => self.effect.edges_reweighted += u64::from(old != values),
                None => self.effect.edges_added += 1,
            }
        }
        self.effect.edges_removed +=
            before.keys().filter(|way| !after.contains_key(way)).count() as u64;
        self.schema.edge_count = (self.schema.edge_count.saturating_add(after.len() as u64))
            .saturating_sub(before.len() as u64);
    }

    /// Adds it to the patch of an edit that adds so many vertices.
    pub(crate) fn write(&self, store: &Store, added: usize, patch: &mut Patch) -> Result<()> {
        patch.set_schema(&self.schema);
        // Every block must exist, even if it holds no input edge.
        (store.meta().id_count..)
            .take(added)
            .for_each(|v| patch.set_input_edges(v, &[], &[], &self.schema));
        self.owned.iter().try_for_each(|(&owner, after)| {
            store
                .owned_by(owner)
                .map(|before| patch.set_input_edges(owner, &before, after, &self.schema))
        })
    }

    /// All input edges after it, in a graph with so many vertex ids.
    pub(crate) fn applied_to(&self, store: &Store, id_count: Vertex) -> Result<InputEdges> {
        let mut list = Vec::new();
        for owner in 0..id_count {
            match self.owned.get(&owner) {
                Some(changed) => list.extend_from_slice(changed),
                None => store.read_input_edges(owner, |_| true, &mut list)?,
            }
        }
        Ok(InputEdges::new(self.schema.clone(), list))
    }
}

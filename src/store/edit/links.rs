//! The net effect of some changes on a store's links, and the links that it leaves.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::graph::{Link, Links, OpenWay, Schema, Vertex, canonical};
use crate::store::{Patch, Store};
use crate::update::Effect;

#[derive(Clone)]
pub(crate) struct LinkEdit {
    pub(crate) schema: Schema,
    /// All links of each holder that has had one changed.
    pub(crate) held: BTreeMap<Vertex, Vec<Link>>,
    /// The numbers that have become arrivals, or are none any longer. A user never hears of them.
    pub(crate) splits: BTreeSet<Vertex>,
    /// Its counts of edges.
    pub(crate) effect: Effect,
}

impl LinkEdit {
    /// Counts the ways that differ between two lists of parallel links.
    pub(crate) fn count(&mut self, before: &[Link], after: &[Link]) {
        let direction = self.schema.direction;
        let [before, after] = [before, after].map(|links| {
            let ways =
                links.iter().flat_map(|link| link.ways(direction).map(move |way| (link, way)));
            let entry = |(link, OpenWay { u, weight, .. }): (&Link, _)| {
                ((canonical(&link.id).into_owned(), u), (weight, link.measures.clone()))
            };
            ways.map(entry).collect::<BTreeMap<_, _>>()
        });
        for (way, numbers) in &after {
            match before.get(way) {
                Some(old) => self.effect.edges_reweighted += u64::from(old != numbers),
                None => self.effect.edges_added += 1,
            }
        }
        self.effect.edges_removed +=
            before.keys().filter(|way| !after.contains_key(way)).count() as u64;
        self.schema.ways = (self.schema.ways.saturating_add(after.len() as u64))
            .saturating_sub(before.len() as u64);
    }

    /// Adds it to the patch of an edit that adds so many vertices.
    pub(crate) fn write(&self, store: &Store, added: usize, patch: &mut Patch) -> Result<()> {
        patch.set_schema(&self.schema);
        // Every block must exist, even if it holds no link.
        (store.meta().numbers..)
            .take(added)
            .for_each(|v| patch.set_links(v, &[], &[], &self.schema));
        self.held.iter().try_for_each(|(&holder, after)| {
            store
                .held_by(holder)
                .map(|before| patch.set_links(holder, &before, after, &self.schema))
        })
    }

    /// All links after it, in a graph with so many vertex `numbers`.
    pub(crate) fn applied_to(&self, store: &Store, numbers: Vertex) -> Result<Links> {
        let mut list = Vec::new();
        for holder in 0..numbers {
            match self.held.get(&holder) {
                Some(changed) => list.extend_from_slice(changed),
                None => store.read_links(holder, |_| true, &mut list)?,
            }
        }
        Ok(Links::new(self.schema.clone(), list))
    }
}

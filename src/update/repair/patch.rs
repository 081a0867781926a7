//! Turns a finished repair into the records that it changes.

use super::cluster::Repair;
use super::open_labels::Share;
use crate::error::Result;
use crate::graph::Arcs;
use crate::label::{Encoder, Entry};
use crate::store::{Patch, Store};
use crate::update::edit::Edit;

impl Repair<'_> {
    /// Encodes the dirty labels, and keeps what differs from the store.
    pub(super) fn into_patch(mut self, store: &Store, edit: &Edit) -> Result<Patch> {
        let first_new = store.meta().numbers;
        let mut patch = Patch::after(*store.meta());
        let mut encoder = Encoder::new(patch.meta.profile, self.hierarchy);
        let mut entries = Vec::new();
        for v in std::mem::take(&mut self.labels.dirty) {
            let (label, is_live) = (self.labels.get(v), !edit.removed.contains(&v));
            let links = if is_live { &label.links[..] } else { &[] };
            entries.clear();
            entries.extend(links.iter().map(|link| {
                let port = self.graph.port(v, link.hop.head).unwrap_or(0) as u32;
                Entry { center: link.center, port, distance: link.distance }
            }));
            let encoded = encoder.encode(v, is_live.then_some(&entries));
            if v >= first_new || *store.label(v)? != *encoded.label {
                patch.set_label(v, encoded.label);
            }
            if v >= first_new || *store.hops(v)? != *encoded.hops {
                patch.set_hops(v, encoded.hops);
            }
            let (now, counts) = (Share::of(v, links, self.hierarchy), &mut patch.meta.counts);
            counts.entries = counts.entries + now.entries - label.before.entries;
            counts.components = counts.components + now.components - label.before.components;
        }
        for v in self.graph.changed_vertices() {
            patch.set_node(
                v,
                self.hierarchy.level(v),
                edit.removed.contains(&v),
                self.graph.arcs(v),
            );
        }
        for (v, name) in (first_new..).zip(edit.added.iter()) {
            patch.set_name(v, name);
        }
        for &v in edit.removed.range(..first_new) {
            patch.set_name(v, &store.name(v)?);
        }
        patch.meta.numbers += edit.added.len() as u32;
        let counts = &mut patch.meta.counts;
        counts.vertices = counts.vertices + edit.added.len() as u64 - edit.removed.len() as u64;
        for edge in &edit.edges {
            counts.edges =
                counts.edges + u64::from(edge.after.is_some()) - u64::from(edge.before.is_some());
        }
        Ok(patch)
    }
}

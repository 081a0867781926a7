//! Turns a finished repair into the records that it changes.

use rayon::prelude::*;

use super::cluster::Repair;
use super::open_labels::{OpenIndex, Tally};
use crate::error::Result;
use crate::graph::{Arcs, Vertex};
use crate::label::{Encoded, Encoder, Entry};
use crate::store::{Patch, Store, TreeEntry};
use crate::system::parallel;
use crate::update::edit::Edit;

/// The labels that one thread encodes at a time.
const CHUNK: usize = 256;

/// A dirty label. Its bytes are there only if they differ from the store's.
struct Recoded {
    vertex: Vertex,
    label: Option<Vec<u8>>,
    hops: Option<Vec<u8>>,
    before: Tally,
    now: Tally,
}

impl Repair<'_> {
    fn encode(&self, dirty: &[OpenIndex], store: &Store, edit: &Edit) -> Result<Vec<Recoded>> {
        let mut encoder = Encoder::new(store.meta().profile, self.hierarchy);
        let (mut in_trees, mut entries) = (Vec::new(), Vec::new());
        let encode = |&at: &OpenIndex| {
            let (vertex, before) = (self.labels[at].vertex, self.labels[at].before);
            let (is_live, is_new) =
                (!edit.removed.contains(&vertex), vertex >= store.meta().numbers);
            self.labels.gather(at, &mut in_trees);
            in_trees.retain(|_| is_live);
            let arcs = self.graph.arcs(vertex);
            entries.clear();
            entries.extend(in_trees.iter().map(|&TreeEntry { center, parent, distance }| {
                let port = arcs.binary_search_by_key(&parent, |arc| arc.head).unwrap_or(0) as u32;
                Entry { center, port, distance }
            }));
            let Encoded { label, hops } = encoder.encode(vertex, is_live.then_some(&entries));
            Ok(Recoded {
                vertex,
                label: (is_new || *store.label(vertex)? != *label).then(|| label.into()),
                hops: (is_new || *store.hops(vertex)? != *hops).then(|| hops.into()),
                before,
                now: Tally::of(vertex, &in_trees, self.hierarchy),
            })
        };
        dirty.iter().map(encode).collect()
    }

    /// Encodes the dirty labels, and keeps what differs from the store.
    pub(super) fn into_patch(mut self, store: &Store, edit: &Edit) -> Result<Patch> {
        let first_new = store.meta().numbers;
        let mut patch = Patch::after(*store.meta());
        let mut dirty = std::mem::take(&mut self.labels.dirty);
        dirty.sort_unstable();
        let encode = |dirty| self.encode(dirty, store, edit);
        // Starting threads costs as much as a few dozen labels.
        let encoded = match dirty.len() {
            ..=CHUNK => vec![encode(&dirty)?],
            _ => parallel::isolated(None, || dirty.par_chunks(CHUNK).map(encode).collect())?,
        };
        for Recoded { vertex, label, hops, before, now } in encoded.into_iter().flatten() {
            label.into_iter().for_each(|label| patch.set_label(vertex, label));
            hops.into_iter().for_each(|hops| patch.set_hops(vertex, hops));
            let counts = &mut patch.meta.counts;
            counts.entries = counts.entries + now.entries - before.entries;
            counts.components = counts.components + now.components - before.components;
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

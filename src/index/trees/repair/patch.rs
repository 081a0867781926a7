//! Turns a finished repair into the records that it changes.

use rayon::prelude::*;

use super::cluster::ClusterRepair;
use super::decoded::{DecodedLabels, LabelIndex};
use crate::error::Result;
use crate::graph::{Arcs, Sided, Vertex};
use crate::index::entry::{Encoded, Entry, TreeEntry};
use crate::index::labels::Labels;
use crate::index::trees::encoder::Encoder;
use crate::store::{Counts, Edit, EditedArcs, Keyspace, Patch, Store, components_after};
use crate::system::parallel;

/// The labels that one thread encodes at a time.
const CHUNK: usize = 256;

/// A dirty label. Its bytes are there only if they differ from the store's.
struct Recoded {
    vertex: Vertex,
    label: Option<Vec<u8>>,
    hops: Option<Vec<u8>>,
    entries_before: usize,
    entries: usize,
}

impl<'a, L: DecodedLabels<'a>> ClusterRepair<'a, L> {
    fn encode(&self, dirty: &[LabelIndex], store: &Store, edit: &Edit) -> Result<Vec<Recoded>> {
        let mut encoder = Encoder::new(store.meta().profile, self.hierarchy);
        let (mut in_trees, mut entries) = (Vec::new(), Vec::new());
        let encode = |&at: &LabelIndex| {
            let decoded = self.labels.dirty_set().decoded(at);
            let (vertex, entries_before) = (decoded.vertex, decoded.entries_before);
            let (is_live, is_new) =
                (!edit.removed.contains(&vertex), vertex >= store.meta().id_count);
            self.labels.gather(at, &mut in_trees);
            in_trees.retain(|_| is_live);
            let arcs = self.toward.arcs(vertex);
            entries.clear();
            entries.extend(in_trees.iter().map(|&TreeEntry { center, parent, distance }| {
                let port = arcs.binary_search_by_key(&parent, |arc| arc.head).unwrap_or(0) as u32;
                Entry { center, port, distance }
            }));
            let Encoded { label, hops } = encoder.encode(vertex, is_live.then_some(&entries));
            Ok(Recoded {
                vertex,
                label: (is_new || *Labels::required(store)?.bytes(vertex, self.side)? != *label)
                    .then(|| label.into()),
                hops: (is_new
                    || *store.item(Keyspace::Hops, store.position(vertex, self.side))? != *hops)
                    .then(|| hops.into()),
                entries_before,
                entries: in_trees.len(),
            })
        };
        dirty.iter().map(encode).collect()
    }

    /// Encodes the dirty labels, and keeps what differs from the store.
    pub(super) fn write_labels(
        &mut self,
        store: &Store,
        edit: &Edit,
        patch: &mut Patch,
    ) -> Result<()> {
        let mut dirty = std::mem::take(&mut self.labels.dirty_set_mut().dirty);
        dirty.sort_unstable();
        let encode = |dirty| self.encode(dirty, store, edit);
        // Starting threads costs as much as a few dozen labels.
        let encoded = match dirty.len() {
            ..=CHUNK => vec![encode(&dirty)?],
            _ => parallel::isolated(None, || dirty.par_chunks(CHUNK).map(encode).collect())?,
        };
        for Recoded { vertex, label, hops, entries_before, entries } in
            encoded.into_iter().flatten()
        {
            label.into_iter().for_each(|label| patch.set_label(vertex, self.side, label));
            hops.into_iter().for_each(|hops| {
                patch.set_item(Keyspace::Hops, store.position(vertex, self.side), hops)
            });
            let counts = &mut patch.meta.counts;
            counts.entries = counts.entries + entries as u64 - entries_before as u64;
        }
        Ok(())
    }
}

/// Adds the vertices, arcs and names that an edit changes, and their counts.
pub(super) fn write_graph(
    store: &Store,
    graph: &Sided<EditedArcs>,
    edit: &Edit,
    patch: &mut Patch,
) -> Result<()> {
    for v in graph.iter().flat_map(|side| side.changed.vertices()) {
        let arcs = Sided::new(edit.direction, |side| graph[side].arcs(v).to_vec());
        let level = if v < store.meta().id_count { store.graph()?.hierarchy.level(v) } else { 0 };
        patch.set_arcs(v, level, edit.removed.contains(&v), arcs);
    }
    write_records(store, edit, patch)?;
    patch.meta.id_count += edit.names.added.len() as u32;
    let components =
        components_after(patch.meta.counts.components, &store.graph()?.adjacency, graph, edit);
    patch.meta.counts = Counts { components, ..edit.recount(patch.meta.counts) };
    Ok(())
}

/// Adds the names and links that an edit changes.
pub(super) fn write_records(store: &Store, edit: &Edit, patch: &mut Patch) -> Result<()> {
    let first_new = store.meta().id_count;
    for (v, name) in (first_new..).zip(&edit.names.added) {
        patch.set_name(v, name, !edit.removed.contains(&v) && edit.is_named(v));
    }
    for &v in edit.removed.range(..first_new).chain(edit.names.renamed.keys()) {
        patch.unindex(v, &store.name(v)?);
    }
    edit.renamed().for_each(|(v, name)| patch.set_name(v, name, true));
    edit.input_edges
        .iter()
        .try_for_each(|input_edges| input_edges.write(store, edit.names.added.len(), patch))
}

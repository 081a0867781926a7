//! Turns a finished repair into the records that it changes.

use rayon::prelude::*;

use super::cluster::ClusterRepair;
use super::decoded::{DecodedLabels, LabelIndex, Owner};
use crate::error::Result;
use crate::graph::{Arcs, Vertex};
use crate::index::entry::{Encoded, Entry, TreeEntry};
use crate::index::labels::Labels;
use crate::index::trees::records::Encode;
use crate::store::{Edit, Keyspace, Patch, Store};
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

impl<'a, L: DecodedLabels> ClusterRepair<'a, L> {
    fn encode(&self, dirty: &[LabelIndex], store: &Store, edit: &Edit) -> Result<Vec<Recoded>> {
        let mut encoder = L::encoder(store.meta(), self.hierarchy, self.toward);
        let (mut in_trees, mut entries) = (Vec::new(), Vec::new());
        let encode = |&at: &LabelIndex| {
            let &Owner { vertex, entries_before, .. } = self.labels.owner(at);
            let (is_live, is_new) =
                (!edit.removed.contains(&vertex), vertex >= store.meta().id_count);
            self.labels.decoded.gather(self.hierarchy, at, &mut in_trees);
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
        let mut dirty = std::mem::take(&mut self.labels.dirty);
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

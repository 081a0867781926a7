//! The few records that an update in place rewrites.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::properties::Properties;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, InputEdge, Schema, Side, Sided, Vertex};
use crate::store::edit::{Edit, components_after};
use crate::store::format::{
    BLOCK, Backlog, BlockWriter, Counts, Key, Keyspace, Meta, NameSlot, Pending, RecordMap,
    decode_bucket, encode_arcs, encode_bucket, encode_input_edges, encode_schema, item_range,
};
use crate::store::read::{Store, next_serial};

/// A vertex that is new or removed, or whose arcs have changed.
struct EditedVertex {
    is_removed: bool,
    arcs: Sided<Vec<HalfEdge>>,
}

/// The slots that leave a bucket of an index, and those that then join it.
#[derive(Default)]
struct BucketChanges {
    leaving: BTreeSet<NameSlot>,
    joining: Vec<NameSlot>,
}

/// The vertices whose derived labels change.
#[derive(Clone)]
pub(crate) enum Stale {
    Exactly(Vec<Vertex>),
    Among(Vec<Vertex>),
}

/// Changes to a store, by vertex.
pub(crate) struct Patch {
    /// The description of the generation that it leads to.
    pub(crate) meta: Meta,
    /// Whole records.
    records: RecordMap,
    items: BTreeMap<Key, BTreeMap<u32, Vec<u8>>>,
    vertices: BTreeMap<Vertex, EditedVertex>,
    buckets: BTreeMap<Key, BucketChanges>,
    schema: Option<Schema>,
    pub(crate) stale: Stale,
}

/// A patch as records, with what the store needs to follow it in memory.
pub(super) struct EncodedPatch {
    pub(super) meta: Meta,
    pub(super) records: RecordMap,
    vertices: BTreeMap<Vertex, EditedVertex>,
    schema: Option<Schema>,
    stale: Vec<Vertex>,
}

impl Patch {
    /// One that leads to the next generation, and changes nothing else.
    pub(crate) fn blank(store: &Store) -> Self {
        let meta = Meta { generation: store.meta().generation + 1, ..*store.meta() };
        let (records, items, vertices, buckets) = Default::default();
        Self {
            meta,
            records,
            items,
            vertices,
            buckets,
            schema: None,
            stale: Stale::Exactly(Vec::new()),
        }
    }

    /// One that only brings records of labels.
    pub(super) fn of_labels(store: &Store, records: RecordMap) -> Self {
        let mut patch = Self { records, ..Self::blank(store) };
        patch.meta.label_commits += 1;
        patch
    }

    /// One that only declares the labels of `store` pending.
    pub(crate) fn outdating_labels(store: &Store) -> Self {
        let mut patch = Self::of_labels(store, RecordMap::new());
        patch.meta = patch.meta.with_pending(store.meta().pending_or_new());
        patch
    }

    /// All that an edit changes in `store`, except for labels.
    pub(crate) fn new(store: &Store, edit: &Edit) -> Result<Self> {
        let mut patch = Self::blank(store);
        patch.meta.id_count = edit.id_count(store);
        patch.set_names(store, edit)?;
        if let Some(input_edges) = &edit.input_edges {
            input_edges.write(store, edit.names.added.len(), &mut patch)?;
        }
        if !edit.keeps_the_graph() {
            patch.set_graph(store, edit)?;
        }
        Ok(patch)
    }

    /// Like [`new`](Self::new), but it leaves the labels pending, and adds the edit to the backlog.
    pub(crate) fn deferred(store: &Store, edit: &Edit) -> Result<Self> {
        let mut patch = Self::new(store, edit)?;
        patch.records.retain(|key, _| !key.keyspace.is_of_labels());
        patch.add_to_backlog(store.meta().pending_or_new(), &Backlog::of(edit));
        Ok(patch)
    }

    pub(super) fn add_to_backlog(&mut self, pending: Pending, backlog: &Backlog) {
        self.records
            .insert(Key { keyspace: Keyspace::Backlog, index: pending.backlog }, backlog.encode());
        self.meta = self.meta.with_pending(Pending { backlog: pending.backlog + 1, ..pending });
    }

    fn set_graph(&mut self, store: &Store, edit: &Edit) -> Result<()> {
        let (before, after) = (store.graph()?, edit.arcs_after(store)?);
        for v in after.iter().flat_map(|side| side.changed.vertices()) {
            let arcs = Sided::new(edit.direction, |side| after[side].arcs(v).to_vec());
            let level = if v < store.meta().id_count { before.hierarchy.level(v) } else { 0 };
            self.set_arcs(v, level, edit.removed.contains(&v), arcs);
        }
        let counts = self.meta.counts;
        let components = components_after(counts.components, &before.adjacency, &after, edit);
        self.meta.counts = Counts { components, ..edit.recount(counts) };
        // Where there is one level, new vertices are on the top one.
        if self.meta.has_labels() && self.meta.profile.levels == 1 && !edit.names.added.is_empty() {
            let (first, hierarchy) = (store.meta().id_count, edit.hierarchy_after(store)?);
            self.records.extend(self.meta.top_records(hierarchy.top(), first));
        }
        Ok(())
    }

    /// A vertex that is removed, even at once, has a name but is not found by it.
    fn set_names(&mut self, store: &Store, edit: &Edit) -> Result<()> {
        let first_new = store.meta().id_count;
        for &v in edit.removed.range(..first_new).chain(edit.names.renamed.keys()) {
            let slot = NameSlot::new(&store.name(v)?, v);
            self.bucket(Keyspace::NameIndex, slot).leaving.insert(slot);
        }
        let added = (first_new..).zip(edit.names.added.iter().map(String::as_str));
        for (v, name) in added.chain(edit.renamed()) {
            self.set_item(Keyspace::Names, v, name.into());
            if !edit.removed.contains(&v) && edit.is_named(v) {
                let slot = NameSlot::new(name, v);
                self.bucket(Keyspace::NameIndex, slot).joining.push(slot);
            }
        }
        Ok(())
    }

    pub(crate) fn with(mut self, properties: &Properties) -> Self {
        properties.note_in(&mut self.meta);
        self.records.extend(properties.tag.as_ref().map(|tag| (Key::TAG, tag.as_bytes().into())));
        self
    }

    pub(crate) fn set_label(&mut self, v: Vertex, side: Side, label: Vec<u8>) {
        self.set_label_at(self.meta.profile.position(v, side), label);
    }

    pub(crate) fn set_label_at(&mut self, position: u32, label: Vec<u8>) {
        self.records.insert(Key::label(position), label);
    }

    /// The vertices whose labels it rewrites, ascending.
    pub(crate) fn relabelled(&self) -> Vec<Vertex> {
        let labels = self.records.keys().filter(|key| key.keyspace == Keyspace::Labels);
        let sides = self.meta.profile.direction.side_count() as u32;
        let mut vertices: Vec<_> = labels.map(|key| key.index / sides).collect();
        vertices.dedup();
        vertices
    }

    fn set_arcs(&mut self, v: Vertex, level: u8, is_removed: bool, arcs: Sided<Vec<HalfEdge>>) {
        for side in arcs.direction().sides() {
            let mut item = Vec::new();
            encode_arcs(level, is_removed, &arcs[side], &mut item);
            self.set_item(Keyspace::Arcs, self.meta.profile.position(v, side), item);
        }
        self.vertices.insert(v, EditedVertex { is_removed, arcs });
    }

    pub(crate) fn set_schema(&mut self, schema: &Schema) {
        self.records.insert(Key::SCHEMA, encode_schema(schema));
        self.schema = Some(schema.clone());
    }

    /// Replaces the input edges that `owner` had `before`.
    pub(crate) fn set_input_edges(
        &mut self,
        owner: Vertex,
        before: &[InputEdge],
        after: &[InputEdge],
        schema: &Schema,
    ) {
        let mut item = Vec::new();
        encode_input_edges(after, schema, &mut item);
        self.set_item(Keyspace::InputEdges, owner, item);
        let slots = |input_edges: &[InputEdge]| -> Vec<_> {
            input_edges
                .iter()
                .filter(|_| schema.has_ids)
                .map(|edge| NameSlot::new(&edge.id, owner))
                .collect()
        };
        let [before, after] = [before, after].map(slots);
        if before != after {
            before
                .into_iter()
                .for_each(|slot| _ = self.bucket(Keyspace::IdIndex, slot).leaving.insert(slot));
            after
                .into_iter()
                .for_each(|slot| self.bucket(Keyspace::IdIndex, slot).joining.push(slot));
        }
    }

    fn bucket(&mut self, index: Keyspace, slot: NameSlot) -> &mut BucketChanges {
        self.buckets.entry(slot.bucket(index, self.meta.len(index))).or_default()
    }

    pub(crate) fn set_item(&mut self, keyspace: Keyspace, at: u32, item: Vec<u8>) {
        self.items.entry(Key::block(keyspace, at)).or_default().insert(at, item);
    }

    pub(super) fn prepare(self, store: &Store) -> Result<EncodedPatch> {
        let Self { meta, mut records, stale: Stale::Exactly(stale) | Stale::Among(stale), .. } =
            self;
        for (key, items) in self.items {
            let old = store.record(key)?.unwrap_or_else(|| BlockWriter::new().finish().into());
            let mut block = BlockWriter::new();
            for at in (key.index * BLOCK as u32..).take(BLOCK) {
                let kept = item_range(&old, at).ok_or_else(|| store.malformed(key))?;
                block.push(items.get(&at).map_or(&old[kept], Vec::as_slice));
            }
            records.insert(key, block.finish());
        }
        for (key, BucketChanges { leaving, joining }) in self.buckets {
            let mut slots = decode_bucket(&store.fetch(key)?);
            slots.retain(|slot| !leaving.contains(slot));
            slots.extend(joining);
            records.insert(key, encode_bucket(&mut slots));
        }
        records.insert(Key::META, meta.encode());
        Ok(EncodedPatch { meta, records, vertices: self.vertices, schema: self.schema, stale })
    }
}

impl EncodedPatch {
    /// The records of `store` that it replaces.
    pub(super) fn replaced(&self, store: &Store) -> Result<RecordMap> {
        let old = |&key| Some(store.record(key).transpose()?.map(|old| (key, old.into_owned())));
        self.records.keys().filter_map(old).collect()
    }
}

impl Store {
    /// Moves on to the generation of a patch that sled has.
    pub(super) fn follow(&mut self, patch: &EncodedPatch) {
        let (profile, derived) = (patch.meta.profile, &mut self.derived);
        for &key in patch.records.keys() {
            self.cache.forget(key);
            derived.forget(key);
            if key.keyspace == Keyspace::TreeNodes {
                let block = (key.index * BLOCK as Vertex..).take(BLOCK);
                block.for_each(|v| self.nodes.forget(Key::tree_node(v)));
            }
        }
        for &v in &patch.stale {
            profile
                .direction
                .sides()
                .for_each(|side| derived.forget(Key::label(profile.position(v, side))));
        }
        (self.meta, self.serial) = (patch.meta, next_serial());
        if let Some(schema) = &patch.schema {
            self.schema = Some(schema.clone().into());
        }
        if let Some(tag) = patch.records.get(&Key::TAG) {
            self.tag = Some(String::from_utf8_lossy(tag).into());
        }
        self.cover();
        if let Some(graph) = self.graph.get_mut().map(Arc::make_mut) {
            for (&v, vertex) in &patch.vertices {
                if v as usize == graph.removed.len() {
                    graph.hierarchy.push(0);
                    graph.removed.push(false);
                }
                graph.removed[v as usize] = vertex.is_removed;
                for side in vertex.arcs.direction().sides() {
                    graph.adjacency.set_arcs(v, side, &vertex.arcs[side]);
                }
            }
        }
    }
}

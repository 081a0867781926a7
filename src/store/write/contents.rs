//! Writes a whole generation into a new database or a packed file.

use std::io::{Seek, Write};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::properties::Properties;
use crate::error::Result;
use crate::graph::{Arcs, InputEdges, Names, Side, Vertex};
use crate::monitor::{Monitor, Stage};
use crate::options::ReadOption;
use crate::store::format::{
    BLOCK, BlockWriter, Key, Keyspace, Meta, NameSlot, Profile, Records, encode_arcs,
    encode_bucket, encode_input_edges, encode_read_options, encode_schema,
};
use crate::store::hierarchy::StoredGraph;
use crate::store::pack::Packer;

/// The labels of a new generation. The store asks nothing of them but their count and their records.
pub(crate) trait LabelRecords: Send {
    /// The entries in all labels. A removed vertex counts as an isolated one.
    fn entries(&self) -> u64;

    /// Hands `out` every record of labels, next hops and tree nodes that `meta` counts. `stage` counts vertices.
    fn write(
        self: Box<Self>,
        meta: &Meta,
        graph: &StoredGraph,
        out: &dyn Records,
        stage: &Stage,
    ) -> Result<()>;
}

/// Everything in a generation.
pub(crate) struct Contents {
    /// Its `generation` is for the writer to fill in.
    pub(crate) meta: Meta,
    pub(crate) names: Names,
    pub(crate) graph: Arc<StoredGraph>,
    pub(crate) labels: Box<dyn LabelRecords>,
    pub(crate) input_edges: Option<Arc<InputEdges>>,
    pub(crate) read_options: Vec<ReadOption>,
    pub(crate) tag: Option<Arc<str>>,
}

impl Contents {
    pub(crate) fn with(mut self, properties: &Properties) -> Self {
        properties.note_in(&mut self.meta);
        Self { tag: properties.tag.clone(), ..self }
    }

    /// Writes a packed file into `out`, which is empty, and returns its size. If that is above
    /// `max_size`, the error names the next k.
    pub(crate) fn pack(
        mut self,
        out: impl Write + Seek + Send,
        path: &Path,
        max_size: Option<u64>,
        monitor: &Monitor,
    ) -> Result<u64> {
        self.meta.generation = 1;
        let (meta, packer) = (self.meta, Packer::new(out, self.meta, path)?);
        self.write(&packer, monitor)?;
        packer.finish().and_then(|size| meta.require_within(size, max_size).map(|()| size))
    }

    pub(super) fn write(self, out: &dyn Records, monitor: &Monitor) -> Result<()> {
        let Self { meta, ref names, ref graph, labels, input_edges, ref read_options, tag } = self;
        let input_edges = input_edges.as_deref();
        let stage = monitor.stage("writing labels", names.len());
        out.put(Key::META, &meta.encode())?;
        if meta.has_read_options {
            out.put(Key::READ_OPTIONS, &encode_read_options(read_options))?;
        }
        tag.map_or(Ok(()), |tag| out.put(Key::TAG, tag.as_bytes()))?;
        meta.top_records(graph.hierarchy.top(), 0).try_for_each(|(key, top)| out.put(key, &top))?;

        labels.write(&meta, graph, out, &stage)?;
        monitor.announce("making the store durable");
        let blocks = (0..meta.id_count).into_par_iter().step_by(BLOCK);
        let is_named = |&v: &Vertex| {
            input_edges.is_none_or(|input_edges| !input_edges.schema.splits.is_split(v))
        };
        let slots = graph.live_vertices().filter(is_named).map(|v| NameSlot::new(names.get(v), v));
        let (blocks, index) = rayon::join(
            || blocks.try_for_each(|first| write_blocks(first, meta.profile, names, graph, out)),
            || write_index(Keyspace::NameIndex, meta, slots, out),
        );
        blocks.and(index)?;
        input_edges
            .map_or(Ok(()), |input_edges| write_input_edges(input_edges, meta, out))
            .and_then(|()| monitor.check())
    }
}

/// The names and the arcs of one block's worth of vertices.
fn write_blocks(
    first: Vertex,
    profile: Profile,
    names: &Names,
    graph: &StoredGraph,
    out: &dyn Records,
) -> Result<()> {
    let vertices = |first: Vertex, count| (first..names.len() as Vertex).take(count);
    let (mut item, vertices_a_block) = (Vec::new(), BLOCK / profile.direction.side_count());
    for first in vertices(first, BLOCK).step_by(vertices_a_block) {
        let mut block = BlockWriter::new();
        for v in vertices(first, vertices_a_block) {
            for side in profile.direction.sides() {
                let arcs = graph.adjacency.side(side).arcs(v);
                encode_arcs(graph.hierarchy.level(v), graph.removed[v as usize], arcs, &mut item);
                block.push(&item);
            }
        }
        out.put(Key::block(Keyspace::Arcs, profile.position(first, Side::Out)), &block.finish())?;
    }
    let mut block = BlockWriter::new();
    vertices(first, BLOCK).for_each(|v| block.push(names.get(v).as_bytes()));
    out.put(Key::block(Keyspace::Names, first), &block.finish())
}

fn write_index(
    keyspace: Keyspace,
    meta: Meta,
    slots: impl Iterator<Item = NameSlot>,
    out: &dyn Records,
) -> Result<()> {
    let mut buckets = vec![Vec::new(); meta.len(keyspace) as usize];
    slots.for_each(|slot| {
        buckets[slot.bucket(keyspace, meta.len(keyspace)).index as usize].push(slot)
    });
    (0..).zip(buckets).try_for_each(|(index, mut slots)| {
        out.put(Key { keyspace, index }, &encode_bucket(&mut slots))
    })
}

fn write_input_edges(input_edges: &InputEdges, meta: Meta, out: &dyn Records) -> Result<()> {
    out.put(Key::SCHEMA, &encode_schema(&input_edges.schema))?;
    let write_block = |item: &mut Vec<u8>, first| {
        let mut block = BlockWriter::new();
        for v in (first..meta.id_count).take(BLOCK) {
            encode_input_edges(input_edges.owned_by(v), &input_edges.schema, item);
            block.push(item);
        }
        out.put(Key::block(Keyspace::InputEdges, first), &block.finish())
    };
    let with_ids = input_edges.list.iter().filter(|_| input_edges.schema.has_ids);
    let (blocks, index) = rayon::join(
        || {
            (0..meta.id_count)
                .into_par_iter()
                .step_by(BLOCK)
                .try_for_each_init(Vec::new, write_block)
        },
        || {
            write_index(
                Keyspace::IdIndex,
                meta,
                with_ids.map(|edge| NameSlot::new(&edge.id, edge.owner())),
                out,
            )
        },
    );
    blocks.and(index)
}

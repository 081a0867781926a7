//! Writes a label and next hops for every vertex.

use crate::error::Result;
use crate::graph::{Side, Vertex};
use crate::index::entry::{Encoded, Entry};
use crate::store::{BLOCK, BlockWriter, Key, Keyspace, Meta, Records, StoredGraph};

/// Labels are encoded in *runs* of so many consecutive vertices, which start at multiples of this.
pub(crate) const RUN: usize = 256;
const _: () = assert!(RUN.is_multiple_of(BLOCK));

/// Turns the entries of one label after another into bytes, in the same scratch space.
pub(crate) trait Encode {
    /// A removed vertex has `None`.
    fn encode(&mut self, vertex: Vertex, entries: Option<&[Entry]>) -> Encoded<'_>;
}

/// Takes the labels of one run, in order.
pub(crate) struct RunWriter<'a> {
    meta: &'a Meta,
    graph: &'a StoredGraph,
    out: &'a dyn Records,
    hops: BlockWriter,
}

impl<'a> RunWriter<'a> {
    pub(crate) fn new(meta: &'a Meta, graph: &'a StoredGraph, out: &'a dyn Records) -> Self {
        Self { meta, graph, out, hops: BlockWriter::new() }
    }

    pub(crate) fn push(
        &mut self,
        v: Vertex,
        side: Side,
        Encoded { label, hops }: Encoded,
    ) -> Result<()> {
        let &mut Self { meta, graph, out, .. } = self;
        let position = meta.profile.position(v, side);
        match graph.removed[v as usize] && meta.omits_removed_labels() {
            true => out.leave_out(Key::label(position))?,
            false => out.put(Key::label(position), label)?,
        }
        self.hops.push(hops);
        let next = position + 1;
        if (next as usize).is_multiple_of(BLOCK) || next == meta.len(Keyspace::Labels) {
            let block = std::mem::replace(&mut self.hops, BlockWriter::new()).finish();
            if meta.has_graph {
                out.put(Key::block(Keyspace::Hops, position), &block)?;
            }
        }
        Ok(())
    }
}

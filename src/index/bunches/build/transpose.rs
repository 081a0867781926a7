//! Holds all entries between the searches that find them and the labels that keep them.
//!
//! A search finds one center's entries for many vertices, but a label needs one vertex's entries for
//! many centers. So every entry has to wait until the last search is done. It waits here in about five
//! bytes, in memory or else in a file, grouped into *runs* of 256 consecutive vertices. One run fits the
//! processor's cache while it is turned into labels, and is then freed.

use std::sync::Arc;

use super::spill::{Spill, Spilled};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::bunches::label::BunchEncoder;
use crate::index::entry::Entry;
use crate::index::trees::{Encode, RUN, RunWriter};
use crate::monitor::Stage;
use crate::store::{LabelRecords, Meta, Records, StoredGraph};
use crate::system::parallel;

/// Runs grow by whole pages: nothing is copied, and little is left unused.
const PAGE: usize = 4096;

/// A vertex, a tag, a center, a port and a distance, each written whole.
const LONGEST_ENTRY: usize = 1 + 1 + 4 + 4 + 8;

/// The entries that one thread has found.
pub(crate) struct TransposeBuffer {
    pub(super) runs: Vec<Run>,
}

/// An entry is its vertex within the run, a tag with the lengths of its fields, the center unless
/// it is the previous entry's, the port and the distance.
#[derive(Clone)]
pub(super) struct Run {
    spill: Arc<Spill>,
    /// The oldest entries are in the file, and the newest on the open page.
    spilled: Vec<Spilled>,
    full_pages: Vec<Vec<u8>>,
    page: Vec<u8>,
    used: usize,
    center: Vertex,
    entries: u64,
}

impl Run {
    #[inline(always)]
    pub(super) fn push(&mut self, vertex: Vertex, entry: Entry) {
        if self.used + LONGEST_ENTRY > self.page.len() {
            self.turn_page();
        }
        let center_len = 4 * usize::from(self.center != entry.center);
        let port_len = (entry.port | 1).ilog2() as usize / 8 + 1;
        let distance_len = (entry.distance | 1).ilog2() as usize / 8 + 1;
        let bytes = &mut self.page[self.used..self.used + LONGEST_ENTRY];
        bytes[0] = (vertex as usize % RUN) as u8;
        bytes[1] = (center_len << 3 | (port_len - 1) << 3 | (distance_len - 1)) as u8;
        bytes[2..6].copy_from_slice(&entry.center.to_le_bytes());
        bytes[2 + center_len..][..4].copy_from_slice(&entry.port.to_le_bytes());
        bytes[2 + center_len + port_len..][..8].copy_from_slice(&entry.distance.to_le_bytes());
        self.used += 2 + center_len + port_len + distance_len;
        self.center = entry.center;
        self.entries += 1;
    }

    #[cold]
    fn turn_page(&mut self) {
        let mut full = std::mem::replace(&mut self.page, vec![0; PAGE]);
        if full.is_empty() {
            return;
        }
        full.truncate(std::mem::take(&mut self.used));
        self.full_pages.push(full);
        let size = PAGE * self.full_pages.len();
        if self.spill.hold(PAGE, size) {
            self.spilled
                .push(self.spill.write(&std::mem::take(&mut self.full_pages).concat(), size));
        }
    }

    fn unpack(self, buffer: &mut Vec<u8>, bunches: &mut [Vec<Entry>]) -> Result<()> {
        buffer.clear();
        self.spilled.iter().try_for_each(|&spilled| self.spill.read(spilled, buffer))?;
        self.full_pages.iter().for_each(|page| buffer.extend_from_slice(page));
        buffer.extend_from_slice(&self.page[..self.used]);
        buffer.extend([0; LONGEST_ENTRY]);
        let (mut center, mut at) = (NO_VERTEX, 0);
        while at + LONGEST_ENTRY < buffer.len() {
            let bytes = &buffer[at..at + LONGEST_ENTRY];
            let tag = usize::from(bytes[1]);
            let (center_len, port_len, distance_len) =
                (tag >> 5 << 2, (tag >> 3 & 3) + 1, (tag & 7) + 1);
            let field = |start: usize, len: usize| {
                let word = bytes[start..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
                word & u64::MAX >> (64 - 8 * len)
            };
            center = if center_len > 0 { field(2, 4) as Vertex } else { center };
            let port = field(2 + center_len, port_len) as u32;
            let distance = field(2 + center_len + port_len, distance_len);
            bunches[usize::from(bytes[0])].push(Entry { center, port, distance });
            at += 2 + center_len + port_len + distance_len;
        }
        Ok(())
    }
}

impl TransposeBuffer {
    pub(super) fn new(vertices: usize, spill: &Arc<Spill>) -> Self {
        let run = Run {
            spill: spill.clone(),
            spilled: Vec::new(),
            full_pages: Vec::new(),
            page: Vec::new(),
            used: 0,
            center: NO_VERTEX,
            entries: 0,
        };
        Self { runs: vec![run; vertices.div_ceil(RUN)] }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, vertex: Vertex, entry: Entry) {
        self.runs[vertex as usize / RUN].push(vertex, entry);
    }
}

/// The bunches of all vertices, to be read once.
pub(crate) struct Bunches {
    vertices: usize,
    entries: u64,
    /// For each run of vertices, what each thread found.
    runs: Vec<Vec<Run>>,
}

impl Bunches {
    pub(crate) fn new(vertices: usize, buffers: impl IntoIterator<Item = TransposeBuffer>) -> Self {
        let mut all = Self { vertices, entries: 0, runs: vec![Vec::new(); vertices.div_ceil(RUN)] };
        for transposed in buffers {
            all.entries += transposed.runs.iter().map(|run| run.entries).sum::<u64>();
            all.runs.iter_mut().zip(transposed.runs).for_each(|(parts, part)| parts.push(part));
        }
        all
    }

    /// Calls `work` in parallel with the first vertex of each run and the run's bunches. The order
    /// of the entries within a bunch depends on the threads.
    pub(crate) fn for_each_run<S: Send>(
        self,
        in_order: bool,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, Vertex, &[Vec<Entry>]) -> Result<()> + Sync,
    ) -> Result<()> {
        parallel::for_each_with(
            self.runs.into_iter().enumerate().collect(),
            in_order,
            || (new_state(), Vec::new(), vec![Vec::new(); RUN]),
            |(state, buffer, bunches), (index, parts)| {
                bunches.iter_mut().for_each(Vec::clear);
                parts.into_iter().try_for_each(|part| part.unpack(buffer, bunches))?;
                let first = index * RUN;
                work(state, first as Vertex, &bunches[..RUN.min(self.vertices - first)])
            },
        )
    }
}

impl LabelRecords for Bunches {
    fn entries(&self) -> u64 {
        self.entries
    }

    fn write(
        self: Box<Self>,
        meta: &Meta,
        graph: &StoredGraph,
        out: &dyn Records,
        stage: &Stage,
    ) -> Result<()> {
        let new_encoder = || BunchEncoder::of_store(meta, &graph.hierarchy, &graph.adjacency);
        self.for_each_run(out.likes_order(), new_encoder, |encoder, first, bunches| {
            let mut run = RunWriter::new(meta, graph, out);
            for (v, bunch) in (first..).zip(bunches) {
                let bunch = (!graph.removed[v as usize]).then_some(&bunch[..]);
                run.push(v, Side::Out, encoder.encode(v, bunch))?;
            }
            stage.advance(bunches.len())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::plan::Workspace;

    #[test]
    fn entries_come_back_from_the_file_and_a_failed_write_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let entry =
            |at: u32| Entry { center: at / 7, port: at % 300, distance: u64::from(at).pow(3) };
        for (folder, is_there) in
            [(folder.path().into(), true), (folder.path().join("missing"), false)]
        {
            let mut transposed = TransposeBuffer::new(
                600,
                &Spill::new(Workspace { folder, memory: 20_000 }, 3).into(),
            );
            (0..60_000).for_each(|at| transposed.push(at % 600, entry(at)));
            assert!(
                transposed.runs.iter().all(|run| run.spilled.len() > 5 && run.full_pages.len() < 6)
            );
            let read = Bunches::new(600, [transposed]).for_each_run(
                false,
                || (),
                |(), first, bunches| {
                    for (v, bunch) in (first..).zip(bunches) {
                        assert!(bunch.iter().copied().eq((v..60_000).step_by(600).map(entry)));
                    }
                    Ok(())
                },
            );
            assert_eq!(read.is_ok(), is_there);
        }
    }
}

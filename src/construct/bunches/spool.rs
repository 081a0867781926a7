//! Holds all entries between the searches that find them and the labels that keep them.
//!
//! Searches go center by center and labels vertex by vertex, so everything must wait in memory
//! once. It waits in about five bytes an entry, already sorted into runs of consecutive vertices.
//! Each run is small enough to be turned into bunches within the processor's cache, and is freed
//! as soon as it has been.

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::{NO_VERTEX, Vertex};
use crate::label::Entry;
use crate::system::parallel;

/// The vertices in a run. Runs start at multiples of this.
pub(crate) const RUN: usize = 256;

/// Runs grow by whole pages: nothing is copied, and little is left unused.
const PAGE: usize = 4096;

/// A vertex, a tag, a center, a port and a distance, each written whole.
const LONGEST_ENTRY: usize = 1 + 1 + 4 + 4 + 8;

/// The entries that one thread has found.
pub(crate) struct Spool {
    runs: Vec<Run>,
    entries: u64,
}

/// An entry is its vertex within the run, a tag with the lengths of its fields, the center unless
/// it is the previous entry's, the port and the distance.
#[derive(Clone)]
struct Run {
    full_pages: Vec<Vec<u8>>,
    page: Vec<u8>,
    used: usize,
    center: Vertex,
}

impl Run {
    #[cold]
    fn turn_page(&mut self) {
        let mut full = std::mem::replace(&mut self.page, vec![0; PAGE]);
        full.truncate(std::mem::take(&mut self.used) + LONGEST_ENTRY);
        self.full_pages.push(full);
    }

    fn unpack(mut self, bunches: &mut [Vec<Entry>]) {
        self.page.resize(self.used + LONGEST_ENTRY, 0);
        let mut center = NO_VERTEX;
        for page in self.full_pages.iter().chain([&self.page]) {
            let mut at = 0;
            while at + LONGEST_ENTRY < page.len() {
                let bytes = &page[at..at + LONGEST_ENTRY];
                let tag = usize::from(bytes[1]);
                let (center_len, port_len, distance_len) =
                    (tag >> 5 << 2, (tag >> 3 & 3) + 1, (tag & 7) + 1);
                let field = |start: usize, len: usize| {
                    let word =
                        bytes[start..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
                    word & u64::MAX >> (64 - 8 * len)
                };
                center = if center_len > 0 { field(2, 4) as Vertex } else { center };
                let port = field(2 + center_len, port_len) as u32;
                let distance = field(2 + center_len + port_len, distance_len);
                bunches[usize::from(bytes[0])].push(Entry { center, port, distance });
                at += 2 + center_len + port_len + distance_len;
            }
        }
    }
}

impl Spool {
    pub(crate) fn new(vertices: usize) -> Self {
        let run = Run { full_pages: Vec::new(), page: Vec::new(), used: 0, center: NO_VERTEX };
        Self { runs: vec![run; vertices.div_ceil(RUN)], entries: 0 }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, vertex: Vertex, entry: Entry) {
        let run = &mut self.runs[vertex as usize / RUN];
        if run.used + 2 * LONGEST_ENTRY > run.page.len() {
            run.turn_page();
        }
        let center_len = 4 * usize::from(run.center != entry.center);
        let port_len = (entry.port | 1).ilog2() as usize / 8 + 1;
        let distance_len = (entry.distance | 1).ilog2() as usize / 8 + 1;
        let bytes = &mut run.page[run.used..run.used + LONGEST_ENTRY];
        bytes[0] = (vertex as usize % RUN) as u8;
        bytes[1] = (center_len << 3 | (port_len - 1) << 3 | (distance_len - 1)) as u8;
        bytes[2..6].copy_from_slice(&entry.center.to_le_bytes());
        bytes[2 + center_len..][..4].copy_from_slice(&entry.port.to_le_bytes());
        bytes[2 + center_len + port_len..][..8].copy_from_slice(&entry.distance.to_le_bytes());
        run.used += 2 + center_len + port_len + distance_len;
        run.center = entry.center;
        self.entries += 1;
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
    pub(crate) fn new(vertices: usize, spools: impl IntoIterator<Item = Spool>) -> Self {
        let mut all = Self { vertices, entries: 0, runs: vec![Vec::new(); vertices.div_ceil(RUN)] };
        for spool in spools {
            all.entries += spool.entries;
            all.runs.iter_mut().zip(spool.runs).for_each(|(parts, part)| parts.push(part));
        }
        all
    }

    pub(crate) fn entries(&self) -> u64 {
        self.entries
    }

    /// Calls `work` in parallel with the first vertex of each run and the run's bunches. The order
    /// of the entries within a bunch depends on the threads.
    pub(crate) fn for_each_run<S: Send>(
        self,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, Vertex, &[Vec<Entry>]) -> Result<()> + Sync,
    ) -> Result<()> {
        parallel::for_each_with(
            self.runs.into_par_iter().enumerate(),
            || (new_state(), vec![Vec::new(); RUN]),
            |(state, bunches), (index, parts)| {
                bunches.iter_mut().for_each(Vec::clear);
                parts.into_iter().for_each(|part| part.unpack(bunches));
                let first = index * RUN;
                work(state, first as Vertex, &bunches[..RUN.min(self.vertices - first)])
            },
        )
    }
}

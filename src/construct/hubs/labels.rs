//! Finished hub labels in memory, kept in their stored encoding, which is also the smallest.

use crate::graph::{Direction, Side, Sided, Vertex};
use crate::label::{HubEncoder, HubEntry, HubRef};

/// The labels that one task has made.
#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    /// Whose each label is, and where it ends.
    ends: Vec<(Vertex, Side, usize)>,
    entries: u64,
}

impl Batch {
    pub(super) fn push(
        &mut self,
        encoder: &mut HubEncoder,
        v: Vertex,
        side: Side,
        hubs: &[HubEntry],
    ) {
        encoder.append(v, Some(hubs), &mut self.bytes);
        self.ends.push((v, side, self.bytes.len()));
        self.entries += hubs.len() as u64;
    }

    /// Without the room that growing has left.
    pub(super) fn trimmed(self) -> Self {
        Self { bytes: self.bytes.as_slice().into(), ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct Location {
    start: usize,
    len: u32,
    batch: u32,
}

pub(crate) struct HubLabels {
    batches: Vec<Vec<u8>>,
    positions: Sided<Vec<Location>>,
    entries: u64,
}

impl HubLabels {
    pub(super) fn empty(direction: Direction, vertices: usize) -> Self {
        Self {
            batches: Vec::new(),
            positions: Sided::new(direction, |_| vec![Location::default(); vertices]),
            entries: 0,
        }
    }

    pub(super) fn add(&mut self, batches: Vec<Batch>) {
        for Batch { bytes, ends, entries } in batches {
            let (mut start, batch) = (0, self.batches.len() as u32);
            for (v, side, end) in ends {
                self.positions[side][v as usize] =
                    Location { start, len: (end - start) as u32, batch };
                start = end;
            }
            self.batches.push(bytes);
            self.entries += entries;
        }
    }

    pub(crate) fn entries(&self) -> u64 {
        self.entries
    }

    /// The label of `v`, which has been added.
    #[inline]
    pub(super) fn get(&self, v: Vertex, side: Side) -> HubRef<'_> {
        let Location { start, len, batch } = self.positions[side][v as usize];
        let bytes = &self.batches[batch as usize][start..start + len as usize];
        HubRef::new(bytes).expect("the encoder's labels are valid")
    }
}

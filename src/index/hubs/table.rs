//! Whole rows with vector instructions.
//!
//! The places are cut in blocks of 32 that lie near each other, and so share most of their hubs. For
//! each hub and each block that holds it there is a *line*: the hub's distance to all 32. A row is the
//! minimum, over the source's hubs, of their lines plus the distance to the hub.

use crate::index::buckets::ByHub;
use crate::index::entry::HubEntry;
use crate::index::label::LabelRef;

pub(crate) const BLOCK_WIDTH: usize = 32;

/// The distances to one block of places.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line<L>([L; BLOCK_WIDTH]);

/// A number that a distance is held in. Narrow ones halve the work.
pub(crate) trait Lane: Copy + Ord + Into<u64> + TryFrom<u64> {
    /// No path.
    const NONE: Self;

    /// The sum, which saturates at `NONE`.
    fn plus(self, other: Self) -> Self;

    /// The same in 64 bits, where `NONE` is [`INFINITY`](crate::distance::INFINITY).
    fn widen(self) -> u64;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            const NONE: Self = Self::MAX;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.min(!other) + other
            }

            #[inline(always)]
            fn widen(self) -> u64 {
                // Only `NONE` wraps around, so no branch is needed.
                u64::from(self.wrapping_add(1)).wrapping_sub(1)
            }
        }
    )*};
}

lanes!(u32, u64);

pub(crate) struct Lines<L> {
    by_hub: ByHub,
    lines: Vec<Line<L>>,
    /// The block of each line.
    blocks: Vec<u32>,
    block_count: usize,
    /// A source with a hub this far away could reach `NONE` by a real path.
    too_far: u64,
}

impl<L: Lane> Lines<L> {
    /// `None` if the distances need wider lanes. Ranks are below `hubs`.
    pub(crate) fn new(labels: &[LabelRef], hubs: usize) -> Option<Self> {
        // By rank, one more than the hub's latest line.
        let (mut latest, mut ranks, mut bounds, mut farthest) =
            (vec![0u32; hubs], Vec::new(), vec![0], 0);
        for block in labels.chunks(BLOCK_WIDTH) {
            let first = ranks.len();
            block.iter().for_each(|label| {
                label.for_each_hub(|hub| {
                    farthest = farthest.max(hub.distance);
                    if let Some(line) =
                        latest.get_mut(hub.rank as usize).filter(|line| **line as usize <= first)
                    {
                        ranks.push(hub.rank);
                        *line = ranks.len() as u32;
                    }
                })
            });
            bounds.push(ranks.len());
        }
        if farthest > L::NONE.into() / 2 || u32::try_from(ranks.len()).is_err() {
            return None;
        }
        let (by_hub, positions) = ByHub::new(&ranks);
        let (mut lines, mut blocks) =
            (vec![Line([L::NONE; BLOCK_WIDTH]); ranks.len()], vec![0; ranks.len()]);
        for (number, (block, own)) in (0..).zip(labels.chunks(BLOCK_WIDTH).zip(bounds.windows(2))) {
            for at in own[0]..own[1] {
                latest[ranks[at] as usize] = positions[at] as u32;
                blocks[positions[at]] = number;
            }
            for (lane, label) in block.iter().enumerate() {
                label.for_each_hub(|hub| {
                    if let Some(&line) = latest.get(hub.rank as usize) {
                        lines[line as usize].0[lane] = hub.distance.try_into().unwrap_or(L::NONE);
                    }
                });
            }
        }
        Some(Self {
            by_hub,
            lines,
            blocks,
            block_count: bounds.len() - 1,
            too_far: L::NONE.into() - farthest,
        })
    }

    /// Writes the distance to each of the labels that `which` picks. False if the source's distances
    /// need wider lanes.
    #[inline(always)]
    pub(crate) fn row(
        &self,
        source: &LabelRef,
        which: &[u32],
        row: &mut Vec<[L; BLOCK_WIDTH]>,
        out: &mut [u64],
    ) -> bool {
        row.clear();
        row.resize(self.block_count, [L::NONE; BLOCK_WIDTH]);
        let is_too_far = source.any_hub(
            #[inline(always)]
            |hub| {
                self.lower(row, hub);
                hub.distance >= self.too_far
            },
        );
        let row = row.as_flattened();
        for (out, &nth) in out.iter_mut().zip(which) {
            *out = row[nth as usize].widen();
        }
        !is_too_far
    }

    /// Takes the path through a hub wherever it is shorter. The compiler makes vector instructions of this.
    #[inline(always)]
    fn lower(&self, row: &mut [[L; BLOCK_WIDTH]], hub: HubEntry) {
        let (range, to_hub) =
            (self.by_hub.range(hub.rank), hub.distance.try_into().unwrap_or(L::NONE));
        for (&block, line) in self.blocks[range.clone()].iter().zip(&self.lines[range]) {
            // A copy cannot overlap the row, which the compiler would otherwise have to test.
            let onward = line.0;
            for (best, onward) in row[block as usize].iter_mut().zip(onward) {
                *best = onward.plus(to_hub).min(*best);
            }
        }
    }
}

//! Whole rows with vector instructions.
//!
//! The places are cut in blocks of 32 that lie near each other, and so share most of their hubs. For
//! each hub and each block that holds it there is a *line*: the hub's distance to all 32. A row is the
//! minimum, over the source's hubs, of their lines plus the distance to the hub.

use std::ops::Range;

use super::by_hub::ByHub;
use crate::distance::INFINITY;
use crate::label::HubView;

const BLOCK: usize = 32;

/// The distances to one block of places.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Line<L>([L; BLOCK]);

/// A number that a distance is held in. Narrow ones halve the work.
pub(super) trait Lane: Copy + Ord + Into<u64> + TryFrom<u64> {
    /// No path.
    const NONE: Self;

    /// The sum, or `NONE` if that is less.
    fn plus(self, other: Self) -> Self;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            const NONE: Self = Self::MAX;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.min(!other) + other
            }
        }
    )*};
}

lanes!(u32, u64);

pub(super) struct Lines<L> {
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
    pub(super) fn new(labels: &[HubView], hubs: usize) -> Option<Self> {
        // By rank, one more than the hub's latest line.
        let (mut latest, mut ranks, mut bounds, mut farthest) =
            (vec![0u32; hubs], Vec::new(), vec![0], 0);
        for block in labels.chunks(BLOCK) {
            let first = ranks.len();
            block.iter().for_each(|label| {
                label.for_each(|hub| {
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
            (vec![Line([L::NONE; BLOCK]); ranks.len()], vec![0; ranks.len()]);
        for (number, (block, own)) in (0..).zip(labels.chunks(BLOCK).zip(bounds.windows(2))) {
            for at in own[0]..own[1] {
                latest[ranks[at] as usize] = positions[at] as u32;
                blocks[positions[at]] = number;
            }
            for (lane, label) in block.iter().enumerate() {
                label.for_each(|hub| {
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
    pub(super) fn row(
        &self,
        source: &HubView,
        which: &[u32],
        row: &mut Vec<Line<L>>,
        out: &mut [u64],
    ) -> bool {
        row.clear();
        row.resize(self.block_count, Line([L::NONE; BLOCK]));
        let is_too_far = source.any(|hub| {
            self.lower(
                row,
                self.by_hub.range(hub.rank),
                hub.distance.try_into().unwrap_or(L::NONE),
            );
            hub.distance >= self.too_far
        });
        for (out, &nth) in out.iter_mut().zip(which) {
            let distance = row[nth as usize / BLOCK].0[nth as usize % BLOCK];
            *out = if distance == L::NONE { INFINITY } else { distance.into() };
        }
        !is_too_far
    }

    #[inline]
    #[allow(unsafe_code)]
    fn lower(&self, row: &mut [Line<L>], lines: Range<usize>, to_hub: L) {
        let (blocks, lines) = (&self.blocks[lines.clone()], &self.lines[lines]);
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor was just seen to support AVX2, which is all that this call needs.
            return unsafe { lower_avx2(row, blocks, lines, to_hub) };
        }
        lower(row, blocks, lines, to_hub);
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn lower_avx2<L: Lane>(row: &mut [Line<L>], blocks: &[u32], lines: &[Line<L>], to_hub: L) {
    lower(row, blocks, lines, to_hub);
}

/// The compiler makes vector instructions of this. Those of aarch64 need no test at run time.
#[inline(always)]
fn lower<L: Lane>(row: &mut [Line<L>], blocks: &[u32], lines: &[Line<L>], to_hub: L) {
    for (&block, line) in blocks.iter().zip(lines) {
        let best = &mut row[block as usize].0;
        for (best, onward) in best.iter_mut().zip(&line.0) {
            *best = onward.plus(to_hub).min(*best);
        }
    }
}

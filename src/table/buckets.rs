//! The nearest places, from a *bucket* for each hub: the places that hold it, nearest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::by_hub::ByHub;
use super::{Found, Limit};
use crate::label::{HubEntry, HubView, Rank};

pub(crate) struct Buckets {
    by_hub: ByHub,
    holders: Vec<Found>,
    places: usize,
}

/// Reusable scratch space for merging buckets.
#[derive(Default)]
pub(crate) struct Merge {
    heads: Vec<Reverse<Head>>,
    is_found: Vec<bool>,
}

/// The nearest place of a bucket that has not been taken yet.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    found: Found,
    to_hub: u64,
    /// The rest of the bucket.
    next: usize,
    end: usize,
}

impl Buckets {
    /// `hubs` appends the hubs of a place.
    pub(crate) fn new<E>(
        places: usize,
        mut hubs: impl FnMut(usize, &mut Vec<HubEntry>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (mut entries, mut owners) = (Vec::new(), Vec::new());
        for place in 0..places {
            hubs(place, &mut entries)?;
            owners.resize(entries.len(), place as u32);
        }
        let (by_hub, positions) =
            ByHub::new(&entries.iter().map(|hub| hub.rank).collect::<Vec<_>>());
        let mut holders = vec![Found::default(); entries.len()];
        for ((hub, place), position) in entries.into_iter().zip(owners).zip(positions) {
            holders[position] = Found { distance: hub.distance, place };
        }
        by_hub.ranges().for_each(|range| holders[range].sort_unstable());
        Ok(Self { by_hub, holders, places })
    }

    #[inline]
    pub(crate) fn of(&self, rank: Rank) -> &[Found] {
        &self.holders[self.by_hub.range(rank)]
    }

    /// Merges the buckets of the source's hubs. A place first comes up by its shortest path.
    pub(crate) fn nearest(
        &self,
        source: &HubView,
        Limit { count, mut radius }: Limit,
        merge: &mut Merge,
    ) -> Vec<Found> {
        let head = |to_hub: u64, at: usize, end: usize| {
            let Found { distance, place } = self.holders[at];
            Head {
                found: Found { distance: distance.saturating_add(to_hub), place },
                to_hub,
                next: at + 1,
                end,
            }
        };
        let mut heads = std::mem::take(&mut merge.heads);
        heads.clear();
        source.for_each(|hub| {
            // One bucket with enough places shows how far the others need to be read.
            if let Some(last) = self.of(hub.rank).get(count.wrapping_sub(1)) {
                radius = radius.min(last.distance.saturating_add(hub.distance));
            }
            let bucket = self.by_hub.range(hub.rank);
            if !bucket.is_empty() && hub.distance <= radius {
                heads.push(Reverse(head(hub.distance, bucket.start, bucket.end)));
            }
        });
        heads.retain(|head| head.0.found.distance <= radius);
        merge.is_found.resize(self.places, false);
        let (mut heads, mut found) = (BinaryHeap::from(heads), Vec::with_capacity(count.min(16)));
        while found.len() < count
            && let Some(mut first) = heads.peek_mut()
        {
            let Head { found: nearest, to_hub, next, end } = first.0;
            if !std::mem::replace(&mut merge.is_found[nearest.place as usize], true) {
                found.push(nearest);
            }
            match (next < end).then(|| head(to_hub, next, end)) {
                Some(next) if next.found.distance <= radius => first.0 = next,
                _ => _ = PeekMut::pop(first),
            }
        }
        found.iter().for_each(|one| merge.is_found[one.place as usize] = false);
        merge.heads = heads.into_vec();
        found
    }
}

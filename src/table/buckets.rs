//! The nearest places, from a *bucket* for each hub: the places that hold it, nearest first.

use std::ops::Range;

use foldhash::HashMap;

use super::by_hub::ByHub;
use super::{Found, Limit, keep_nearest};
use crate::graph::Vertex;
use crate::label::{HubEntry, HubRef, Rank};

pub(crate) struct Buckets {
    by_hub: ByHub,
    holders: Vec<Found>,
    places: usize,
}

/// Buckets that hold each vertex once, as the first place that is there.
pub(crate) struct PlaceBuckets {
    buckets: Buckets,
    /// By place, the next one at the same vertex, or 0. It is empty if no vertex has two.
    repeats: Vec<u32>,
}

impl PlaceBuckets {
    /// `hubs` appends the hubs of a vertex.
    pub(crate) fn new<E>(
        vertices: &[Vertex],
        mut hubs: impl FnMut(Vertex, &mut Vec<HubEntry>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (mut latest, mut repeats) = (HashMap::default(), Vec::new());
        let buckets = Buckets::new(vertices.len(), |place, entries| {
            let Some(earlier) = latest.insert(vertices[place], place) else {
                return hubs(vertices[place], entries);
            };
            repeats.resize(vertices.len(), 0);
            repeats[earlier] = place as u32;
            Ok(())
        })?;
        Ok(Self { buckets, repeats })
    }

    pub(crate) fn nearest<'a>(
        &self,
        source: &HubRef,
        limit: Limit,
        merge: &'a mut Merge,
    ) -> &'a [Found] {
        self.buckets.merge(source, limit, merge);
        let found = &mut merge.found;
        if !self.repeats.is_empty() {
            for at in 0..found.len() {
                let next = |one: &Found| {
                    Some(Found { place: self.repeats[one.place as usize], ..*one })
                        .filter(|next| next.place > 0)
                };
                let repeats = std::iter::successors(next(&found[at]), next);
                found.extend(repeats.take(limit.count - at - 1));
            }
            keep_nearest(found, limit.count);
        }
        found
    }
}

/// Reusable scratch space for merging buckets.
#[derive(Default)]
pub(crate) struct Merge {
    /// The buckets that may hold one of the nearest, each with the distance to its hub.
    buckets: Vec<(Range<usize>, u64)>,
    /// By place, the least distance so far, inverted so that zero is none.
    inverted: Vec<u64>,
    found: Vec<Found>,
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

    /// Merges the buckets of the source's hubs, and leaves the nearest places in `found`.
    fn merge(
        &self,
        source: &HubRef,
        Limit { count, mut radius }: Limit,
        Merge { buckets, inverted, found }: &mut Merge,
    ) {
        buckets.clear();
        source.for_each(|hub| {
            let bucket = self.by_hub.range(hub.rank);
            // One bucket with enough places shows how far the others need to be read.
            if let Some(last) = self.holders[bucket.clone()].get(count.wrapping_sub(1)) {
                radius = radius.min(last.distance.saturating_add(hub.distance));
            }
            buckets.push((bucket, hub.distance));
        });
        inverted.resize(self.places, 0);
        found.clear();
        for (bucket, to_hub) in buckets.drain(..) {
            let Some(left) = radius.checked_sub(to_hub) else { continue };
            for &holder in self.holders[bucket].iter().take_while(|holder| holder.distance <= left)
            {
                let known = &mut inverted[holder.place as usize];
                if *known == 0 {
                    found.push(holder);
                }
                *known = (*known).max(!(to_hub + holder.distance));
            }
        }
        found
            .iter_mut()
            .for_each(|one| one.distance = !std::mem::take(&mut inverted[one.place as usize]));
        keep_nearest(found, count);
    }
}

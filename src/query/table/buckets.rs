//! The nearest places, from a *bucket* for each hub: the places that hold it, nearest first.

use std::ops::Range;

use foldhash::HashMap;

use crate::graph::Vertex;
use crate::index::{Buckets, Found, HubEntry, LabelRef};

/// Buckets that hold each vertex once, as the first place that is there.
pub(super) struct PlaceBuckets {
    buckets: Buckets,
    places: usize,
    /// By place, the next one at the same vertex, or 0. It is empty if no vertex has two.
    repeats: Vec<u32>,
}

impl PlaceBuckets {
    /// `hubs` appends the hubs of a vertex.
    pub(super) fn new<E>(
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
        Ok(Self { buckets, places: vertices.len(), repeats })
    }

    pub(super) fn nearest<'a>(
        &self,
        source: &LabelRef,
        limit: Limit,
        merge: &'a mut Merge,
    ) -> &'a [Found] {
        self.merge(source, limit, merge);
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
pub(super) struct Merge {
    /// The buckets that may hold one of the nearest, each with the distance to its hub.
    buckets: Vec<(Range<usize>, u64)>,
    /// By place, the least distance so far, with its bits inverted so that zeroed memory means infinity.
    inverted: Vec<u64>,
    found: Vec<Found>,
}

impl PlaceBuckets {
    /// Merges the buckets of the source's hubs, and leaves the nearest places in `found`.
    fn merge(
        &self,
        source: &LabelRef,
        Limit { count, mut radius }: Limit,
        Merge { buckets, inverted, found }: &mut Merge,
    ) {
        let entries = self.buckets.entries();
        buckets.clear();
        source.for_each_hub(|hub| {
            let bucket = self.buckets.range(hub.rank);
            // One bucket with enough places shows how far the others need to be read.
            if let Some(last) = entries[bucket.clone()].get(count.wrapping_sub(1)) {
                radius = radius.min(last.distance.saturating_add(hub.distance));
            }
            buckets.push((bucket, hub.distance));
        });
        inverted.resize(self.places, 0);
        found.clear();
        for (bucket, to_hub) in buckets.drain(..) {
            let Some(left) = radius.checked_sub(to_hub) else { continue };
            for &entry in entries[bucket].iter().take_while(|entry| entry.distance <= left) {
                let known = &mut inverted[entry.place as usize];
                if *known == 0 {
                    found.push(entry);
                }
                *known = (*known).max(!(to_hub + entry.distance));
            }
        }
        found
            .iter_mut()
            .for_each(|one| one.distance = !std::mem::take(&mut inverted[one.place as usize]));
        keep_nearest(found, count);
    }
}

/// How many places are wanted, and how far they may be. The radius is finite.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) count: usize,
    pub(super) radius: u64,
}

impl Limit {
    /// The nearest in a row that has a distance for each place.
    pub(super) fn select(self, row: &[u64]) -> Vec<Found> {
        let all = row.iter().zip(0..).map(|(&distance, place)| Found { distance, place });
        let mut found: Vec<Found> = all.filter(|one| one.distance <= self.radius).collect();
        keep_nearest(&mut found, self.count);
        found.shrink_to_fit();
        found
    }
}

/// Leaves the `count` nearest, in order.
pub(super) fn keep_nearest(found: &mut Vec<Found>, count: usize) {
    if found.len() / 2 > count {
        found.select_nth_unstable(count);
        found.truncate(count);
    }
    found.sort_unstable();
    found.truncate(count);
}

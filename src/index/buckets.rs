//! An inverted index of hub labels: for each hub, a *bucket* of the places that hold it, nearest first.

use std::ops::Range;

use super::entry::{HubEntry, Rank};

/// A place, by its position in the list, and a distance in units. The nearer sorts first, and of two as
/// near, the earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Found {
    pub(crate) distance: u64,
    pub(crate) place: u32,
}

pub(crate) struct Buckets {
    by_hub: ByHub,
    entries: Vec<Found>,
}

impl Buckets {
    /// `hubs` appends the hubs of a place.
    pub(crate) fn new<E>(
        places: usize,
        mut hubs: impl FnMut(usize, &mut Vec<HubEntry>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (mut all, mut owners) = (Vec::new(), Vec::new());
        for place in 0..places {
            hubs(place, &mut all)?;
            owners.resize(all.len(), place as u32);
        }
        let (by_hub, positions) = ByHub::new(&all.iter().map(|hub| hub.rank).collect::<Vec<_>>());
        let mut entries = vec![Found::default(); all.len()];
        for ((hub, place), position) in all.into_iter().zip(owners).zip(positions) {
            entries[position] = Found { distance: hub.distance, place };
        }
        by_hub.ranges().for_each(|range| entries[range].sort_unstable());
        Ok(Self { by_hub, entries })
    }

    /// All buckets, one after another.
    #[inline]
    pub(crate) fn entries(&self) -> &[Found] {
        &self.entries
    }

    /// Where a bucket lies among the [`entries`](Self::entries).
    #[inline]
    pub(crate) fn range(&self, rank: Rank) -> std::ops::Range<usize> {
        self.by_hub.range(rank)
    }

    #[inline]
    pub(crate) fn of(&self, rank: Rank) -> &[Found] {
        &self.entries[self.by_hub.range(rank)]
    }
}

/// Where each hub's items lie in an array.
pub(crate) struct ByHub {
    /// By rank. The group 0 is empty.
    groups: Vec<u32>,
    /// Where each group starts, and where the last ends.
    bounds: Vec<usize>,
}

impl ByHub {
    /// `ranks` has the hub of each item. Returns where each item goes, too. Those of a hub keep their order.
    pub(crate) fn new(ranks: &[Rank]) -> (Self, Vec<usize>) {
        let mut groups = vec![0; ranks.iter().max().map_or(0, |&last| last as usize + 1)];
        let mut sizes = vec![0];
        let mut positions = Vec::with_capacity(ranks.len());
        for &rank in ranks {
            let group = &mut groups[rank as usize];
            if *group == 0 {
                *group = sizes.len() as u32;
                sizes.push(0);
            }
            positions.push(sizes[*group as usize]);
            sizes[*group as usize] += 1;
        }
        let mut bounds = vec![0];
        sizes.into_iter().for_each(|size| bounds.push(bounds[bounds.len() - 1] + size));
        for (position, &rank) in positions.iter_mut().zip(ranks) {
            *position += bounds[groups[rank as usize] as usize];
        }
        (Self { groups, bounds }, positions)
    }

    #[inline(always)]
    pub(crate) fn range(&self, rank: Rank) -> Range<usize> {
        let group = self.groups.get(rank as usize).map_or(0, |&group| group as usize);
        self.bounds[group]..self.bounds[group + 1]
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.bounds.windows(2).map(|pair| pair[0]..pair[1])
    }
}

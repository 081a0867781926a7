//! Hub labels turned inside out: for each hub a *bucket* of the places that hold it, nearest first.

mod by_hub;

pub(crate) use by_hub::ByHub;

use crate::label::{HubEntry, Rank};

/// A place, by its position in the list, and a distance in units. The nearer sorts first, and of two as
/// near, the earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Found {
    pub(crate) distance: u64,
    pub(crate) place: u32,
}

pub(crate) struct Buckets {
    by_hub: ByHub,
    holders: Vec<Found>,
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
        Ok(Self { by_hub, holders })
    }

    /// All buckets, one after another.
    #[inline]
    pub(crate) fn holders(&self) -> &[Found] {
        &self.holders
    }

    /// Where a bucket lies among the [`holders`](Self::holders).
    #[inline]
    pub(crate) fn range(&self, rank: Rank) -> std::ops::Range<usize> {
        self.by_hub.range(rank)
    }

    #[inline]
    pub(crate) fn of(&self, rank: Rank) -> &[Found] {
        &self.holders[self.by_hub.range(rank)]
    }
}

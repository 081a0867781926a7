//! A hub label as a typed rkyv archive.
//!
//! Hubs go by rank, ascending, in three tiers. The few highest are in most labels, and take a bit
//! each. Nearly all others have ranks of two bytes.

use rkyv::{Archive, Serialize};

use crate::archive::{Number, Numbers, U16, U32, U64, width_of};
use crate::label::profile::StoredProfile;

/// A vertex's place in the order of hubs. The highest is 0.
pub(crate) type Rank = u32;

/// One entry of a hub label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(crate) struct Hub {
    pub(crate) rank: Rank,
    pub(crate) distance: u64,
}

/// The ranks that the bitmap covers.
pub(super) const TOP_RANKS: usize = 256;

#[derive(Archive, Serialize)]
pub(super) struct HubLabel<'a> {
    pub(super) top: [U64; TOP_RANKS / 64],
    pub(super) top_distances: Distances<'a>,
    pub(super) short_keys: Numbers<'a, U16>,
    pub(super) long_keys: Numbers<'a, U32>,
    /// For the short keys, and then the long ones. These hubs are near, so they are often narrower.
    pub(super) key_distances: Distances<'a>,
    pub(super) vertex: U32,
    pub(super) removed: bool,
    pub(super) profile: StoredProfile,
}

/// In the fewest bytes that hold the longest.
#[derive(Archive, Serialize)]
pub(super) enum Distances<'a> {
    One(Numbers<'a, u8>),
    Two(Numbers<'a, U16>),
    Four(Numbers<'a, U32>),
    Eight(Numbers<'a, U64>),
}

const _: () = assert!(align_of::<ArchivedHubLabel>() == 1 && size_of::<ArchivedHubLabel>() == 80);

impl<'a> Distances<'a> {
    pub(super) fn new(values: &'a [u64]) -> Self {
        match width_of(values.iter().fold(0, |bits, value| bits | value)) {
            1 => Self::One(values.into()),
            2 => Self::Two(values.into()),
            4 => Self::Four(values.into()),
            _ => Self::Eight(values.into()),
        }
    }
}

/// Evaluates `$work` with `$slice` as archived distances of whichever width they have.
macro_rules! with_slice {
    ($distances:expr, |$slice:ident| $work:expr) => {{
        use $crate::label::hub::layout::ArchivedDistances::{Eight, Four, One, Two};
        match $distances {
            One(array) => {
                let $slice = array.as_slice();
                $work
            }
            Two(array) => {
                let $slice = array.as_slice();
                $work
            }
            Four(array) => {
                let $slice = array.as_slice();
                $work
            }
            Eight(array) => {
                let $slice = array.as_slice();
                $work
            }
        }
    }};
}

pub(super) use with_slice;

impl ArchivedDistances<'_> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        with_slice!(self, |distances| distances.len())
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Option<u64> {
        with_slice!(self, |distances| distances.get(index).map(|distance| distance.widen()))
    }
}

/// The length of the label with these hubs, in any order.
pub(crate) fn hub_label_len(hubs: &[Hub]) -> usize {
    let distances = |is_top: bool| {
        let tier = hubs.iter().filter(|hub| ((hub.rank as usize) < TOP_RANKS) == is_top);
        tier.clone().count() * width_of(tier.fold(0, |bits, hub| bits | hub.distance))
    };
    let keyed = hubs.iter().filter(|hub| hub.rank as usize >= TOP_RANKS);
    let keys: usize = keyed.map(|hub| width_of(hub.rank.into())).sum();
    size_of::<ArchivedHubLabel>() + keys + distances(true) + distances(false)
}

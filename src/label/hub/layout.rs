//! A hub label as a typed rkyv archive.
//!
//! Hubs go by rank, ascending, in three tiers. The few highest are in most labels, and take a bit
//! each. Nearly all others have ranks of two bytes.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use crate::archive::{Narrow, Numbers, U16, U32, U64, width_of};
use crate::label::profile::StoredProfile;

/// A vertex's position in the order of hubs. The highest is 0.
pub(crate) type Rank = u32;

/// One entry of a hub label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(crate) struct HubEntry {
    pub(crate) rank: Rank,
    pub(crate) distance: u64,
}

/// The ranks that the bitmap covers.
pub(super) const TOP_RANKS: usize = 256;

#[derive(Archive, Serialize)]
pub(super) struct HubLabel<'a> {
    pub(super) short_keys: Numbers<'a, U16>,
    pub(super) long_keys: Numbers<'a, U32>,
    /// For the short keys, and then the long ones. These hubs are near, so they are often narrower.
    pub(super) key_distances: Narrow<'a>,
    /// What every query reads comes last, next to the root.
    pub(super) top: [U64; TOP_RANKS / 64],
    pub(super) top_distances: Narrow<'a>,
    /// No keyed hub is farther than this. It lets a query skip the keys, but only if distances are the
    /// same both ways, so a directed label has no bound here.
    pub(super) reach: Ceiling,
    pub(super) vertex: U32,
    pub(super) removed: bool,
    pub(super) profile: StoredProfile,
}

/// A distance rounded up to ten bits, after six that say how far to shift them.
#[derive(Clone, Copy, Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(transparent)]
pub(super) struct Ceiling(U16);

impl Ceiling {
    /// Above any distance.
    pub(super) fn none() -> Self {
        Self(u16::MAX.into())
    }

    pub(super) fn of(distance: u64) -> Self {
        let shift = (u64::BITS - distance.leading_zeros()).saturating_sub(9);
        Self(((shift as u16) << 10 | distance.div_ceil(1 << shift) as u16).into())
    }

    #[inline(always)]
    pub(super) fn get(self) -> u64 {
        u64::from(self.0.get() & 0x3FF) << (self.0.get() >> 10)
    }
}

const _: () = assert!(align_of::<ArchivedHubLabel>() == 1 && size_of::<ArchivedHubLabel>() == 82);

/// The length of the label with these hubs, in any order.
pub(crate) fn hub_label_len(hubs: &[HubEntry]) -> usize {
    let distances = |is_top: bool| {
        let tier = hubs.iter().filter(|hub| ((hub.rank as usize) < TOP_RANKS) == is_top);
        tier.clone().count() * width_of(tier.fold(0, |bits, hub| bits | hub.distance))
    };
    let keyed = hubs.iter().filter(|hub| hub.rank as usize >= TOP_RANKS);
    let keys: usize = keyed.map(|hub| width_of(hub.rank.into())).sum();
    size_of::<ArchivedHubLabel>() + keys + distances(true) + distances(false)
}

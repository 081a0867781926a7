//! A separator label as a typed rkyv archive.

use rkyv::{Archive, Serialize};

use crate::archive::{Stored, U32, U64};
use crate::label::Rank;
use crate::label::profile::StoredProfile;

/// Stands for no path, in a wide entry or a shortcut. It is above any distance, and two of it can be added.
pub(crate) const NO_WAY: u64 = u64::MAX / 2;

/// The same in a narrow entry.
pub(super) const NARROW_NO_WAY: u32 = u32::MAX / 2;

/// Narrow distances are below this, so that no sum of two looks like [`NARROW_NO_WAY`].
pub(super) const NARROW_END: u32 = 1 << 30;

/// A hub whose rank is not one more than that of the hub above it.
///
/// A vertex's largest child has the next rank, so a label has few turns. They give the ranks of all its
/// hubs, and two labels share their hubs up to the first turn in which they differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    pub(crate) depth: u32,
    pub(crate) rank: Rank,
}

impl Turn {
    #[inline(always)]
    pub(super) fn of(stored: U64) -> Self {
        Self { depth: (stored.get() >> 32) as u32, rank: stored.get() as Rank }
    }

    pub(super) fn stored(self) -> U64 {
        (u64::from(self.depth) << 32 | u64::from(self.rank)).into()
    }
}

/// What a query reads comes first: the first turns, and the entries of the highest hubs.
#[derive(Archive, Serialize)]
pub(super) struct SeparatorLabel<'a> {
    pub(super) turns: Stored<'a, U64>,
    /// One of these two is empty.
    pub(super) narrow: Stored<'a, U32>,
    pub(super) wide: Stored<'a, U64>,
    pub(super) vertex: U32,
    pub(super) removed: bool,
    pub(super) profile: StoredProfile,
}

const ROOT_LEN: usize = size_of::<ArchivedSeparatorLabel>();
const _: () = assert!(align_of::<ArchivedSeparatorLabel>() == 1 && ROOT_LEN == 38);

/// About the length of a label with so many entries, none of them above `farthest`.
pub(crate) fn separator_label_len(entries: f64, farthest: u64) -> f64 {
    const TURNS: usize = 6;
    let width = if farthest < NARROW_END.into() { 4.0 } else { 8.0 };
    (ROOT_LEN + 8 * TURNS) as f64 + width * entries
}

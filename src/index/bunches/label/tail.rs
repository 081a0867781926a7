//! The fast path of a Thorup-Zwick query, which reads only the last few dozen bytes of two labels.
//!
//! For vertices that are far apart, those bytes settle the answer. Such a query mostly waits for memory,
//! and the processor can overlap that wait with the next query's if the code between them is short. So
//! this reads at fixed offsets, checks little, and leaves the other cases to `BunchRef`. Use it only
//! on labels whose checksum has been verified.

use rkyv::Portable;

use super::scan::{Scan, TopArray, scan};
use super::{PIVOT_LEN, Root};
use crate::archive::{U32, U64};
use crate::distance::INFINITY;

#[derive(Portable)]
#[repr(C)]
struct StoredPivot {
    center: U32,
    distance: U64,
}

/// The last two pivots and the root. With only one level, `below` is something else.
#[derive(Portable)]
#[repr(C)]
struct Fixed {
    below: StoredPivot,
    top: StoredPivot,
    root: Root,
}

const _: () = assert!(align_of::<Fixed>() == 1 && size_of::<StoredPivot>() == PIVOT_LEN);

/// The better route through a top pivot, and the lower bound that the same four numbers give.
#[derive(Clone, Copy)]
pub(crate) struct ByPivots {
    pub(crate) distance: u64,
    pub(crate) apart: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Tail<'a> {
    bytes: &'a [u8],
    fixed: &'a Fixed,
}

impl<'a> Tail<'a> {
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn new(bytes: &'a [u8]) -> Option<Self> {
        let end: &[u8; size_of::<Fixed>()] = bytes.last_chunk()?;
        // SAFETY: `Fixed` is made of plain bytes at alignment 1, so any bytes of its length are a
        // valid one. rkyv's validator could only confirm that, and its call is not inlined.
        Some(Self { bytes, fixed: unsafe { rkyv::api::access_pos_unchecked(end, 0) } })
    }

    /// Where the top array ends. It may be anywhere in a damaged label.
    #[inline(always)]
    fn top_end(self) -> usize {
        let after = size_of::<Root>() + PIVOT_LEN * usize::from(self.fixed.root.profile.levels);
        self.bytes.len().wrapping_sub(after)
    }

    /// The distance to a top-level center of the same component.
    #[inline(always)]
    fn top(self, slot: u32) -> Option<u64> {
        let root = &self.fixed.root;
        let index = slot.wrapping_sub(root.top_first.get());
        let from_end = root.top_len.get().checked_sub(index).filter(|&count| count > 0)?;
        let at =
            self.top_end().wrapping_sub((from_end as usize).wrapping_mul(root.top_width.into()));
        let word = u64::from_le_bytes(*self.bytes.get(at..)?.first_chunk()?);
        let absent =
            u64::MAX.wrapping_shr(u32::from(root.top_width).wrapping_mul(8).wrapping_neg());
        Some(word & absent).filter(|&distance| distance != absent)
    }

    #[inline(always)]
    fn top_array(self) -> Option<TopArray<'a>> {
        let root = &self.fixed.root;
        let len = (root.top_len.get() as usize).wrapping_mul(root.top_width.into());
        let bytes = self.bytes.get(self.top_end().wrapping_sub(len)..self.top_end())?;
        Some(TopArray { bytes, width: root.top_width, first: root.top_first.get() })
    }

    #[inline(always)]
    fn radius(self) -> u64 {
        self.fixed.top.distance.get()
    }

    /// Whether bounds from the top level can rule out the levels below.
    #[inline(always)]
    fn is_plain(self) -> bool {
        self.fixed.root.profile.has_plain_bunches()
    }

    /// What the two top pivots say; `None` unless each is in the other's bunch.
    #[inline(always)]
    pub(crate) fn by_pivots(self, other: Self) -> Option<ByPivots> {
        let (to_ours, to_theirs) =
            (other.top(self.fixed.top.center.get())?, self.top(other.fixed.top.center.get())?);
        // True distances are too short to overflow.
        Some(ByPivots {
            distance: to_ours
                .wrapping_add(self.radius())
                .min(to_theirs.wrapping_add(other.radius())),
            apart: to_ours
                .saturating_sub(self.radius())
                .max(to_theirs.saturating_sub(other.radius())),
        })
    }

    /// Whether two vertices that are at least `apart` are too far for an edge or any lower level to give a route.
    #[inline(always)]
    pub(crate) fn settles_lookup(self, other: Self, apart: u64) -> bool {
        let reach = |u: Self, v: Self| {
            u.fixed.below.distance.get().wrapping_add(v.radius()).max(u.fixed.root.edge_bound())
        };
        ((apart >= reach(self, other).max(reach(other, self))) | self.has_one_level())
            & self.is_plain()
    }

    /// What the two top arrays say; `None` if they share no center.
    #[inline(always)]
    pub(crate) fn scan(self, other: Self) -> Option<Scan> {
        Some(scan(self.top_array()?, other.top_array()?)).filter(|top| top.sum != INFINITY)
    }

    /// Whether no edge and no lower level can improve on the top.
    #[inline(always)]
    pub(crate) fn settles_tight(self, other: Self, top: Scan) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.radius().max(it.fixed.root.edge_bound()));
        (top.leaves_no_room(ours, theirs) | self.has_one_level()) & self.is_plain()
    }

    #[inline(always)]
    fn has_one_level(self) -> bool {
        self.fixed.root.profile.levels == 1
    }

    /// A lower bound by the triangle inequality over the top-level centers. It does not hold for
    /// Baswana-Sen.
    #[inline(always)]
    pub(crate) fn landmark_bound(self, other: Self) -> u64 {
        self.scan(other).map_or(0, |top| top.gap)
    }
}

//! The parts of a label, in order:
//!
//! | part | holds |
//! |---|---|
//! | keys | the hashed number of each lower-level center, ascending |
//! | distances | the distance to each of those |
//! | directory | where each range of keys starts |
//! | top | the distance to each top-level center, by slot |
//! | pivots | the nearest center of each level |
//! | root | counts and widths |
//!
//! What every query reads lies together at the end.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use crate::archive::{U32, width_of};
use crate::graph::Vertex;
use crate::label::profile::StoredProfile;

#[derive(Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(C)]
pub(super) struct Root {
    pub(super) vertex: U32,
    pub(super) lower_len: U32,
    /// The slot that the top array starts at. Earlier ones are in other components.
    pub(super) top_first: U32,
    pub(super) top_len: U32,
    pub(super) lower_width: u8,
    pub(super) top_width: u8,
    /// 1 if the vertex was removed. Its number is not used again.
    pub(super) removed: u8,
    pub(super) profile: StoredProfile,
}

pub(super) const KEY_LEN: usize = 4;

/// A center's number, or its slot at the top level, and then its distance.
pub(super) const PIVOT_LEN: usize = 12;

/// An odd multiplier hashes 32-bit numbers one to one (Thorup-Zwick section 3.7). This one, 2^32
/// over the golden ratio, spreads the runs of consecutive numbers that bunches are made of.
const MULTIPLIER: u32 = 0x9E37_79B1;
const INVERSE: u32 = 0x0E8B_2F51;
const _: () = assert!(MULTIPLIER.wrapping_mul(INVERSE) == 1);

#[inline(always)]
pub(super) fn key_of(center: Vertex) -> u32 {
    center.wrapping_mul(MULTIPLIER)
}

#[inline(always)]
pub(super) fn center_of(key: u32) -> Vertex {
    key.wrapping_mul(INVERSE)
}

/// The number of key ranges in the directory: about four keys fall in each.
#[inline(always)]
pub(super) fn range_count(keys: usize) -> usize {
    keys / 4 + 1
}

#[inline(always)]
pub(super) fn range_of(key: u32, ranges: usize) -> usize {
    ((u64::from(key) * ranges as u64) >> 32) as usize
}

/// The width of a top array. Two distances must add up to less than the all-ones value, which
/// marks a center in another component.
pub(super) fn top_width_of(farthest: u64) -> usize {
    width_of(farthest.saturating_mul(2).saturating_add(1))
}

/// The length of a label with these counts, and these greatest distances in its two parts.
pub(crate) fn predicted_len(
    levels: u8,
    top: usize,
    farthest: u64,
    lower: usize,
    radius: u64,
) -> usize {
    lower * (KEY_LEN + width_of(radius))
        + range_count(lower) * width_of(lower as u64)
        + top * top_width_of(farthest)
        + usize::from(levels) * PIVOT_LEN
        + size_of::<Root>()
}

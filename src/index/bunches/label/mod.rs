//! The parts of a label, in order:
//!
//! | part | holds |
//! |---|---|
//! | edges | the head of each edge that it holds, ascending, and then their weights |
//! | keys | the hashed number of each lower-level center, ascending |
//! | distances | the distance to each of those |
//! | directory | where each range of keys starts |
//! | top | the distance to each top-level center, by slot |
//! | pivots | the nearest center of each level |
//! | root | counts and widths |
//!
//! What every query reads lies together at the end.

mod encode;
mod scan;
mod tail;
#[cfg(test)]
mod tests;

pub(crate) use encode::BunchEncoder;
use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};
use scan::TopArray;
pub(super) use scan::{Scan, scan};
pub(crate) use tail::Tail;

use crate::archive::{U32, split_root, width_of};
use crate::distance::INFINITY;
use crate::graph::{HalfEdge, NO_VERTEX, Vertex};
use crate::index::entry::{CenterKey, StoredEntry};
use crate::store::StoredProfile;
use crate::system::prefetch;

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
    /// [`REMOVED`], [`LACKS_EDGES`], and above those the bits that its heaviest edge needs, or 0 without any.
    pub(super) flags: u8,
    pub(super) profile: StoredProfile,
}

/// The vertex was removed. Its id is not used again.
const REMOVED: u8 = 1;

/// The vertex has too many edges for its label to hold all.
const LACKS_EDGES: u8 = 2;

impl Root {
    /// All edges in the label are lighter than this. It is 0 without any.
    #[inline(always)]
    fn edge_bound(&self) -> u64 {
        1 << (self.flags >> 2) & !1
    }
}

pub(super) const KEY_LEN: usize = 4;

/// A center's id, or its slot at the top level, and then its distance.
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
pub(crate) fn center_of(key: u32) -> Vertex {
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

/// The nearest center of a level. At the top level `center` is a slot. Below it, `center` is
/// [`NO_VERTEX`] where the next level's pivot is as near and serves instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pivot {
    pub(crate) distance: u64,
    pub(crate) center: u32,
}

impl Pivot {
    pub(super) const MISSING: Self = Self { distance: INFINITY, center: NO_VERTEX };
}

/// A label whose counts agree with its length. Nothing else about its bytes is trusted: a damaged label can give a
/// wrong answer, but no panic.
#[derive(Clone, Copy)]
pub(crate) struct BunchRef<'a> {
    bytes: &'a [u8],
    /// The same without its edges, which come first.
    bunch: &'a [u8],
    root: &'a Root,
    top_at: usize,
    pivots_at: usize,
}

impl<'a> BunchRef<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8]) -> Option<Self> {
        let (body, root) = split_root::<Root>(bytes)?;
        let lower = u64::from(root.lower_len.get());
        let top_at = lower * (KEY_LEN as u64 + u64::from(root.lower_width))
            + range_count(lower as usize) as u64 * width_of(lower) as u64;
        let pivots_at = top_at + u64::from(root.top_len.get()) * u64::from(root.top_width);
        let end = pivots_at + u64::from(root.profile.levels) * PIVOT_LEN as u64;
        let is_width =
            |width: u8| (width <= 8) & (0b1_0001_0110u32.wrapping_shr(width.into()) & 1 != 0);
        let edges_len = (body.len() as u64).checked_sub(end)? as usize;
        let is_sound = ((edges_len > 0) == (root.edge_bound() > 0))
            & (root.profile.levels > 0)
            & is_width(root.lower_width)
            & is_width(root.top_width);
        is_sound.then_some(Self {
            bytes,
            bunch: &bytes[edges_len..],
            root,
            top_at: top_at as usize,
            pivots_at: pivots_at as usize,
        })
    }

    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline(always)]
    pub(crate) fn vertex(&self) -> Vertex {
        self.root.vertex.get()
    }

    #[inline(always)]
    pub(crate) fn is_removed(&self) -> bool {
        self.root.flags & REMOVED != 0
    }

    /// Whether it holds each edge of its vertex that its bunch does not make needless.
    #[inline(always)]
    pub(crate) fn holds_all_edges(&self) -> bool {
        self.root.flags & LACKS_EDGES == 0
    }

    #[inline(always)]
    pub(crate) fn edge_bound(&self) -> u64 {
        self.root.edge_bound()
    }

    /// The heads of its edges, and the weight of the one at an index.
    #[inline(always)]
    fn edge_arrays(&self) -> (&'a [[u8; 4]], impl Fn(usize) -> u64) {
        let (whole, width) = (self.bytes, width_of(self.edge_bound().saturating_sub(1)));
        let count = (whole.len() - self.bunch.len()) / (4 + width);
        let weight = move |index| word(whole, 4 * count + width * index) & all_ones(width);
        (whole[..4 * count].as_chunks().0, weight)
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = HalfEdge> {
        let (heads, weight) = self.edge_arrays();
        heads
            .iter()
            .enumerate()
            .map(move |(at, &head)| HalfEdge { head: u32::from_le_bytes(head), weight: weight(at) })
    }

    /// The weight of its edge to `head`, if it holds one.
    #[inline(always)]
    pub(crate) fn edge(&self, head: Vertex) -> Option<u64> {
        let (heads, weight) = self.edge_arrays();
        heads.binary_search_by_key(&head, |&own| u32::from_le_bytes(own)).ok().map(weight)
    }

    #[inline(always)]
    pub(crate) fn has_plain_bunches(&self) -> bool {
        self.root.profile.has_plain_bunches()
    }

    #[inline(always)]
    pub(crate) fn top_level(&self) -> usize {
        usize::from(self.root.profile.levels) - 1
    }

    #[inline(always)]
    pub(crate) fn pivot(&self, level: usize) -> Pivot {
        let at = self.pivots_at + level.min(self.top_level()) * PIVOT_LEN;
        Pivot { center: word(self.bunch, at) as u32, distance: word(self.bunch, at + 4) }
    }

    /// The distance to the nearest center of `level` or above.
    #[inline(always)]
    pub(crate) fn radius(&self, level: usize) -> u64 {
        if level > self.top_level() { INFINITY } else { self.pivot(level).distance }
    }

    #[inline(always)]
    fn top_width(&self) -> usize {
        self.root.top_width.into()
    }

    #[inline(always)]
    pub(crate) fn top_array(&self) -> TopArray<'a> {
        TopArray {
            bytes: &self.bunch[self.top_at..self.pivots_at],
            width: self.root.top_width,
            first: self.root.top_first.get(),
        }
    }

    #[inline(always)]
    fn top_first(&self) -> usize {
        self.root.top_first.get() as usize
    }

    /// The slots that the top array covers. They are the same throughout a component.
    pub(crate) fn top_slots(&self) -> std::ops::Range<usize> {
        self.top_first()..self.top_first().saturating_add(self.top_len())
    }

    #[inline(always)]
    fn top_len(&self) -> usize {
        self.root.top_len.get() as usize
    }

    /// The distance to a top-level center, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn top(&self, slot: usize) -> u64 {
        let index = slot.wrapping_sub(self.top_first());
        if index >= self.top_len() {
            return INFINITY;
        }
        let distance = self.number(self.top_at, self.top_width(), index);
        if distance == all_ones(self.top_width()) { INFINITY } else { distance }
    }

    #[inline(always)]
    fn lower_len(&self) -> usize {
        self.root.lower_len.get() as usize
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> &'a [[u8; KEY_LEN]] {
        self.bunch[..self.lower_len() * KEY_LEN].as_chunks().0
    }

    #[inline(always)]
    pub(crate) fn lower(&self, index: usize) -> u64 {
        self.number(self.lower_len() * KEY_LEN, self.root.lower_width.into(), index)
    }

    /// The index of a lower-level center, in constant expected time.
    #[inline(always)]
    pub(crate) fn find(&self, center: Vertex) -> Option<usize> {
        let (key, len) = (key_of(center), self.lower_len());
        let (ranges, width) = (range_count(len), width_of(len as u64));
        // The key is near this address. Prefetching it now overlaps its cache miss with the directory's.
        prefetch(self.bunch.as_ptr().wrapping_add(range_of(key, len) * KEY_LEN));
        let start =
            self.number(self.top_at - ranges * width, width, range_of(key, ranges)) as usize;
        let rest = self.keys().get(start..)?;
        let skipped = rest.iter().position(|other| u32::from_le_bytes(*other) >= key)?;
        (u32::from_le_bytes(rest[skipped]) == key).then_some(start + skipped)
    }

    /// The entry for a center, if it is in the bunch.
    pub(crate) fn get(&self, center: CenterKey) -> Option<StoredEntry> {
        match center {
            CenterKey::Top(slot) => self.top_entry(slot as usize),
            CenterKey::Lower(center) => self.find(center).map(|index| self.lower_entry(index)),
            CenterKey::Hub(_) | CenterKey::Neighbor(_) => None,
        }
    }

    /// The whole bunch.
    pub(crate) fn entries(&self) -> impl Iterator<Item = StoredEntry> + '_ {
        let top = self.top_slots().filter_map(|slot| self.top_entry(slot));
        top.chain((0..self.lower_len()).map(|index| self.lower_entry(index)))
    }

    fn top_entry(&self, slot: usize) -> Option<StoredEntry> {
        let distance = self.top(slot);
        let position = slot.wrapping_sub(self.top_first());
        (distance != INFINITY).then_some(StoredEntry {
            center: CenterKey::Top(slot as u32),
            position,
            distance,
        })
    }

    fn lower_entry(&self, index: usize) -> StoredEntry {
        let center = CenterKey::Lower(center_of(u32::from_le_bytes(self.keys()[index])));
        StoredEntry { center, position: self.top_len() + index, distance: self.lower(index) }
    }

    #[inline(always)]
    fn number(&self, array_at: usize, width: usize, index: usize) -> u64 {
        word(self.bunch, array_at + index * width) & all_ones(width)
    }
}

#[inline(always)]
fn all_ones(width: usize) -> u64 {
    u64::MAX >> (64 - 8 * width)
}

/// Eight bytes can be read anywhere in the body of a label, because the root follows it.
#[inline(always)]
fn word(label: &[u8], at: usize) -> u64 {
    let bytes = label.get(at..at.wrapping_add(8)).and_then(<[u8]>::first_chunk);
    bytes.map_or(u64::MAX, |bytes| u64::from_le_bytes(*bytes))
}

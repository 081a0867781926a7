//! A hub label, read in place.

use super::layout::{ArchivedHubLabel, HubEntry, Rank, TOP_RANKS};
use crate::archive::{Number, split_root, with_slice};
use crate::distance::INFINITY;
use crate::graph::Vertex;
use crate::label::entry::{CenterKey, StoredEntry};

/// A label that rkyv has validated. One whose arrays disagree can give a wrong answer, but no panic.
#[derive(Clone, Copy)]
pub(crate) struct HubRef<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) root: &'a ArchivedHubLabel<'static>,
}

impl<'a> HubRef<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8]) -> Option<Self> {
        Some(Self { bytes, root: split_root(bytes)?.1 })
    }

    /// Reads a label without validating it again.
    ///
    /// # Safety
    ///
    /// [`new`](Self::new) must have accepted the same bytes, at any address.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn assume_valid(bytes: &'a [u8]) -> Self {
        // SAFETY: the archive is valid, and stays so when it moves, since it has alignment 1 and
        // relative pointers.
        Self { bytes, root: unsafe { rkyv::access_unchecked(bytes) } }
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
        self.root.removed
    }

    /// The path through a keyed hub that has the position `i` here and `j` in the other label.
    #[inline(always)]
    pub(super) fn through_key(&self, i: usize, other: &Self, j: usize) -> u64 {
        let both = self.root.key_distances.get(i).zip(other.root.key_distances.get(j));
        both.map_or(INFINITY, |(ours, theirs)| ours.saturating_add(theirs))
    }

    /// Whether any hub passes `test`, which gets them highest first. Plain loops keep `test` inlined.
    #[inline(always)]
    pub(crate) fn any(&self, mut test: impl FnMut(HubEntry) -> bool) -> bool {
        let root = self.root;
        with_slice!(root.top_distances, |distances| {
            let mut distances = distances.iter();
            for (first, word) in (0..).step_by(64).zip(root.top) {
                let mut bits = word.get();
                while bits != 0
                    && let Some(distance) = distances.next()
                {
                    if test(HubEntry {
                        rank: first + bits.trailing_zeros(),
                        distance: distance.widen(),
                    }) {
                        return true;
                    }
                    bits &= bits - 1;
                }
            }
        });
        let (short, long) = (root.short_keys.as_slice(), root.long_keys.as_slice());
        with_slice!(root.key_distances, |distances| {
            let (near, nearest) = distances.split_at(short.len().min(distances.len()));
            for (key, far) in short.iter().zip(near) {
                if test(HubEntry { rank: key.get().into(), distance: far.widen() }) {
                    return true;
                }
            }
            for (key, far) in long.iter().zip(nearest) {
                if test(HubEntry { rank: key.get(), distance: far.widen() }) {
                    return true;
                }
            }
        });
        false
    }

    /// Visits the hubs, highest first.
    #[inline(always)]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(HubEntry)) {
        self.any(
            #[inline(always)]
            |hub| {
                visit(hub);
                false
            },
        );
    }

    /// Where a hub is among the entries, if the label has it.
    #[inline]
    pub(crate) fn position(&self, rank: Rank) -> Option<usize> {
        let root = self.root;
        if (rank as usize) < TOP_RANKS {
            let (word, bit) = (rank as usize / 64, 1 << (rank % 64));
            let bits = Some(root.top[word].get()).filter(|bits| bits & bit != 0)?;
            let before: u32 = root.top[..word].iter().map(|word| word.get().count_ones()).sum();
            return Some((before + (bits & (bit - 1)).count_ones()) as usize);
        }
        let (short, long) = (root.short_keys.as_slice(), root.long_keys.as_slice());
        let index = match u16::try_from(rank) {
            Ok(key) => short.binary_search_by_key(&key, |key| key.get()).ok()?,
            Err(_) => short.len() + long.binary_search_by_key(&rank, |key| key.get()).ok()?,
        };
        Some(root.top_distances.len() + index)
    }

    /// The entry for a hub, if the label has it.
    #[inline]
    pub(crate) fn get(&self, rank: Rank) -> Option<StoredEntry> {
        let (root, position) = (self.root, self.position(rank)?);
        let distance = match position.checked_sub(root.top_distances.len()) {
            None => root.top_distances.get(position),
            Some(index) => root.key_distances.get(index),
        };
        Some(StoredEntry { center: CenterKey::Hub(rank), position, distance: distance? })
    }

    pub(crate) fn entries(&self) -> Vec<StoredEntry> {
        let mut all =
            Vec::with_capacity(self.root.top_distances.len() + self.root.key_distances.len());
        self.for_each(|HubEntry { rank, distance }| {
            all.push(StoredEntry { center: CenterKey::Hub(rank), position: all.len(), distance });
        });
        all
    }
}

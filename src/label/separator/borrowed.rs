//! A separator label, read in place.

use super::layout::{ArchivedSeparatorLabel, NARROW_NO_WAY, NO_WAY, Turn};
use super::vector::least_sum;
use crate::archive::{U32, split_root};
use crate::distance::INFINITY;
use crate::graph::Vertex;
use crate::label::entry::{CenterKey, Route, StoredEntry};
use crate::label::{HubEntry, Rank};

/// A label that rkyv has validated. One whose arrays disagree can give a wrong answer, but no panic.
#[derive(Clone, Copy)]
pub(crate) struct SeparatorRef<'a> {
    bytes: &'a [u8],
    pub(super) root: &'a ArchivedSeparatorLabel<'static>,
}

#[inline(always)]
pub(super) fn widened(narrow: u32) -> u64 {
    if narrow < NARROW_NO_WAY { narrow.into() } else { NO_WAY }
}

impl<'a> SeparatorRef<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8]) -> Option<Self> {
        Some(Self { bytes, root: split_root(bytes)?.1 })
    }

    /// Reads a label without validating it.
    ///
    /// # Safety
    ///
    /// The bytes must be those that [`Entries::encode`](super::Entries::encode) gave, at any address.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn assume_valid(bytes: &'a [u8]) -> Self {
        // SAFETY: rkyv has written the archive, and it stays valid when it moves, since it has alignment 1
        // and relative pointers.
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

    /// The number of its hubs: the vertex and its ancestors.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.root.narrow.as_slice().len().max(self.root.wide.as_slice().len())
    }

    /// Its entries, unless they are wide.
    #[inline(always)]
    pub(super) fn narrow(&self) -> Option<&'a [U32]> {
        self.root.wide.as_slice().is_empty().then(|| self.root.narrow.as_slice())
    }

    /// The distance to the hub at a depth, by ways that stay below that hub; or [`NO_WAY`].
    #[inline(always)]
    pub(crate) fn entry(&self, depth: usize) -> u64 {
        match self.narrow() {
            Some(narrow) => narrow.get(depth).map_or(NO_WAY, |entry| widened(entry.get())),
            None => self.root.wide.as_slice().get(depth).map_or(NO_WAY, |e| e.get().min(NO_WAY)),
        }
    }

    #[inline(always)]
    pub(crate) fn turns(&self) -> impl DoubleEndedIterator<Item = Turn> + use<'a> {
        self.root.turns.as_slice().iter().map(|&turn| Turn::of(turn))
    }

    /// The number of hubs that two labels share.
    #[inline(always)]
    pub(crate) fn shared(&self, other: &Self) -> usize {
        self.shared_with(other.turns(), other.len())
    }

    /// The same for the first `len` hubs of a label with these turns.
    #[inline(always)]
    pub(super) fn shared_with(&self, mut theirs: impl Iterator<Item = Turn>, len: usize) -> usize {
        let mut ours = self.turns();
        let end = |turn: Option<Turn>| turn.map_or(usize::MAX, |turn| turn.depth as usize);
        loop {
            let (a, b) = (ours.next(), theirs.next());
            if a != b || a.is_none() {
                return end(a).min(end(b)).min(self.len()).min(len);
            }
        }
    }

    /// That of the hub at a depth, if the label is so long.
    #[inline]
    pub(super) fn rank_at(&self, depth: usize) -> Option<Rank> {
        let turn = self.turns().rfind(|turn| turn.depth as usize <= depth)?;
        (depth < self.len()).then(|| turn.rank.wrapping_add(depth as u32 - turn.depth))
    }

    /// The distance from this label's vertex to the other's, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn distance_to(&self, other: &Self) -> u64 {
        let shared = self.shared(other);
        let least = match self.narrow().zip(other.narrow()) {
            Some((ours, theirs)) => widened(least_sum(&ours[..shared], &theirs[..shared])),
            None => self.least_wide_sum(other, shared),
        };
        if least < NO_WAY { least } else { INFINITY }
    }

    #[inline(never)]
    fn least_wide_sum(&self, other: &Self, shared: usize) -> u64 {
        let [ours, theirs] = [self, other].map(|label| label.root.wide.as_slice().get(..shared));
        match ours.zip(theirs) {
            Some((ours, theirs)) => crate::system::vectorized(
                #[inline(always)]
                || {
                    let sums = ours.iter().zip(theirs).map(|(a, b)| a.get().wrapping_add(b.get()));
                    sums.fold(NO_WAY, u64::min)
                },
            ),
            None => (0..shared)
                .map(|depth| self.entry(depth) + other.entry(depth))
                .fold(NO_WAY, u64::min),
        }
    }

    /// The depth of the highest hub on a shortest path, if there is a path.
    pub(crate) fn meeting(&self, other: &Self) -> Option<usize> {
        let distance = self.distance_to(other);
        (0..self.shared(other)).find(|&depth| self.entry(depth) + other.entry(depth) == distance)
    }

    pub(crate) fn best_hub(&self, other: &Self) -> Route {
        let rank = self.meeting(other).and_then(|depth| self.rank_at(depth)).unwrap_or(0);
        Route { distance: self.distance_to(other), center: CenterKey::Hub(rank) }
    }

    /// Whether any hub that has a path passes `test`, which gets them highest first, with their depths.
    #[inline(always)]
    pub(crate) fn any(&self, mut test: impl FnMut(usize, HubEntry) -> bool) -> bool {
        let (mut turns, mut depth) = (self.turns().peekable(), 0);
        while let Some(Turn { mut rank, .. }) = turns.next() {
            let end = turns.peek().map_or(usize::MAX, |next| next.depth as usize).min(self.len());
            while depth < end {
                let distance = self.entry(depth);
                if distance < NO_WAY && test(depth, HubEntry { rank, distance }) {
                    return true;
                }
                (depth, rank) = (depth + 1, Rank::wrapping_add(rank, 1));
            }
        }
        false
    }

    /// Those that have a path. An entry's position is its depth.
    pub(crate) fn entries(&self) -> Vec<StoredEntry> {
        let mut all = Vec::with_capacity(self.len());
        self.any(|position, HubEntry { rank, distance }| {
            all.push(StoredEntry { center: CenterKey::Hub(rank), position, distance });
            false
        });
        all
    }
}

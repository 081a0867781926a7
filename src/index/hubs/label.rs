//! A hub label as a typed rkyv archive.
//!
//! Hubs go by rank, ascending, in three tiers. The few highest are in most labels, and take a bit
//! each. Nearly all others have ranks of two bytes.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use crate::archive::{
    Narrow, Number, Numbers, U16, U32, U64, append_root, split_root, width_of, with_slice,
};
use crate::distance::INFINITY;
use crate::graph::{Direction, Vertex};
use crate::index::entry::{CenterKey, Encoded, Entry, HubEntry, Rank, StoredEntry};
use crate::index::trees::{Encode, encode_hops};
use crate::store::{Hierarchy, Profile, StoredProfile};

/// The ranks that the bitmap covers.
pub(super) const TOP_RANKS: usize = 256;

#[derive(Archive, Serialize)]
pub(crate) struct HubLabel<'a> {
    pub(crate) short_keys: Numbers<'a, U16>,
    pub(crate) long_keys: Numbers<'a, U32>,
    /// For the short keys, and then the long ones. These hubs are near, so they are often narrower.
    pub(super) key_distances: Narrow<'a>,
    /// What every query reads comes last, next to the root.
    pub(crate) top: [U64; TOP_RANKS / 64],
    pub(crate) top_distances: Narrow<'a>,
    /// No keyed hub is farther than this. It lets a query skip the keys, but only if distances are the
    /// same both ways, so a directed label has no bound here.
    pub(crate) reach: Ceiling,
    pub(super) vertex: U32,
    pub(super) removed: bool,
    pub(super) profile: StoredProfile,
}

/// A distance rounded up to ten bits, after six that say how far to shift them.
#[derive(Clone, Copy, Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(transparent)]
pub(crate) struct Ceiling(U16);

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
    pub(crate) fn get(self) -> u64 {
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

/// A label that rkyv has validated. One whose arrays disagree can give a wrong answer, but no panic.
#[derive(Clone, Copy)]
pub(crate) struct HubRef<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) root: &'a ArchivedHubLabel<'static>,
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
    pub(crate) fn through_key(&self, i: usize, other: &Self, j: usize) -> u64 {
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

/// Encodes one label after another in the same scratch space.
pub(crate) struct HubEncoder {
    profile: Profile,
    ranks: Vec<u64>,
    distances: Vec<u64>,
}

impl HubEncoder {
    pub(crate) fn new(profile: Profile) -> Self {
        Self { profile, ranks: Vec::new(), distances: Vec::new() }
    }

    /// Appends the label of a vertex with these hubs, highest first, or `None` if it was removed.
    pub(crate) fn append(&mut self, vertex: Vertex, hubs: Option<&[HubEntry]>, out: &mut Vec<u8>) {
        let Self { ranks, distances, .. } = self;
        ranks.clear();
        ranks.extend(hubs.unwrap_or_default().iter().map(|hub| u64::from(hub.rank)));
        distances.clear();
        distances.extend(hubs.unwrap_or_default().iter().map(|hub| hub.distance));
        let [top_end, short_end] =
            [TOP_RANKS as u64, 1 << 16].map(|end| ranks.partition_point(|&rank| rank < end));
        let mut top = [0u64; TOP_RANKS / 64];
        for &rank in &ranks[..top_end] {
            top[rank as usize / 64] |= 1 << (rank % 64);
        }
        let label = HubLabel {
            top: top.map(Into::into),
            top_distances: distances[..top_end].into(),
            short_keys: ranks[top_end..short_end].into(),
            long_keys: ranks[short_end..].into(),
            key_distances: distances[top_end..].into(),
            reach: match self.profile.direction {
                Direction::Undirected => {
                    Ceiling::of(distances[top_end..].iter().copied().max().unwrap_or(0))
                }
                Direction::Directed => Ceiling::none(),
            },
            vertex: vertex.into(),
            removed: hubs.is_none(),
            profile: StoredProfile::new(self.profile),
        };
        append_root(&label, out);
    }
}

/// Encodes entries that name their hubs by vertex, and are already in the order of rank.
pub(super) struct RankingEncoder<'a> {
    encoder: HubEncoder,
    order: &'a Hierarchy,
    label: Vec<u8>,
    hops: Vec<u8>,
}

impl<'a> RankingEncoder<'a> {
    pub(super) fn new(profile: Profile, order: &'a Hierarchy) -> Self {
        Self { encoder: HubEncoder::new(profile), order, label: Vec::new(), hops: Vec::new() }
    }
}

impl Encode for RankingEncoder<'_> {
    fn encode(&mut self, vertex: Vertex, entries: Option<&[Entry]>) -> Encoded<'_> {
        let ranked =
            |it: &Entry| HubEntry { rank: self.order.rank(it.center), distance: it.distance };
        let hubs: Option<Vec<_>> = entries.map(|entries| entries.iter().map(ranked).collect());
        self.label.clear();
        self.encoder.append(vertex, hubs.as_deref(), &mut self.label);
        encode_hops(entries.unwrap_or_default().iter().map(|entry| entry.port), &mut self.hops);
        Encoded { label: &self.label, hops: &self.hops }
    }
}

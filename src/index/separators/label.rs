//! A separator label as a typed rkyv archive.

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use rkyv::{Archive, Serialize};

use super::vector::{least_sum, lower};
use crate::archive::{Stored, U32, U64, append_root, split_root};
use crate::distance::INFINITY;
use crate::graph::Vertex;
use crate::index::entry::{CenterKey, HubEntry, Rank, Route, StoredEntry};
use crate::store::{Profile, StoredProfile};

/// Stands for no path, in a wide entry or a shortcut. It is above any distance, and two of it can be added.
pub(crate) const NO_PATH: u64 = u64::MAX / 2;

/// [`NO_PATH`] in a narrow entry.
pub(crate) const NARROW_NO_PATH: u32 = u32::MAX / 2;

/// Narrow distances are below this, so that no sum of two looks like [`NARROW_NO_PATH`].
pub(super) const NARROW_END: u32 = 1 << 30;

/// The start of a heavy path in the elimination tree: a hub whose rank is not one more than that of the hub above it.
///
/// A vertex's largest child has the next rank, so a label crosses few heavy paths. They give the ranks of all its hubs,
/// and two labels share their hubs up to the first heavy path in which they differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HeavyPath {
    pub(crate) depth: u32,
    pub(crate) rank: Rank,
}

impl HeavyPath {
    #[inline(always)]
    pub(super) fn of(stored: U64) -> Self {
        Self { depth: (stored.get() >> 32) as u32, rank: stored.get() as Rank }
    }

    pub(super) fn stored(self) -> U64 {
        (u64::from(self.depth) << 32 | u64::from(self.rank)).into()
    }
}

/// What a query reads comes first: the first heavy paths, and the entries of the highest hubs.
#[derive(Archive, Serialize)]
pub(super) struct SeparatorLabel<'a> {
    pub(super) heavy_paths: Stored<'a, U64>,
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
    const HEAVY_PATHS: usize = 6;
    let width = if farthest < NARROW_END.into() { 4.0 } else { 8.0 };
    (ROOT_LEN + 8 * HEAVY_PATHS) as f64 + width * entries
}

/// A label that rkyv has validated. One whose arrays disagree can give a wrong answer, but no panic.
#[derive(Clone, Copy)]
pub(crate) struct SeparatorRef<'a> {
    bytes: &'a [u8],
    pub(super) root: &'a ArchivedSeparatorLabel<'static>,
}

#[inline(always)]
pub(super) fn widened(narrow: u32) -> u64 {
    if narrow < NARROW_NO_PATH { narrow.into() } else { NO_PATH }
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
    pub(crate) fn narrow(&self) -> Option<&'a [U32]> {
        self.root.wide.as_slice().is_empty().then(|| self.root.narrow.as_slice())
    }

    /// The distance to the hub at a depth, by paths that stay below that hub; or [`NO_PATH`].
    #[inline(always)]
    pub(crate) fn entry(&self, depth: usize) -> u64 {
        match self.narrow() {
            Some(narrow) => narrow.get(depth).map_or(NO_PATH, |entry| widened(entry.get())),
            None => self.root.wide.as_slice().get(depth).map_or(NO_PATH, |e| e.get().min(NO_PATH)),
        }
    }

    #[inline(always)]
    pub(crate) fn heavy_paths(&self) -> impl DoubleEndedIterator<Item = HeavyPath> + use<'a> {
        self.root.heavy_paths.as_slice().iter().map(|&heavy_path| HeavyPath::of(heavy_path))
    }

    /// Its hubs, highest first, in runs of consecutive ranks: the first rank of each run, and its depths.
    #[inline(always)]
    pub(crate) fn runs(&self) -> impl Iterator<Item = (Rank, Range<usize>)> + use<'a> {
        let label = *self;
        let depths = move |nth, path: HeavyPath| path.depth as usize..label.start_of(nth + 1);
        self.heavy_paths().enumerate().map(move |(nth, path)| (path.rank, depths(nth, path)))
    }

    /// The depth at which a heavy path starts, or else the last one ends.
    #[inline(always)]
    fn start_of(&self, nth: usize) -> usize {
        let heavy_path = self.root.heavy_paths.as_slice().get(nth);
        heavy_path.map_or(usize::MAX, |&it| HeavyPath::of(it).depth as usize).min(self.len())
    }

    /// The number of hubs that two labels share.
    #[inline(always)]
    pub(crate) fn shared(&self, other: &Self) -> usize {
        let same = same_paths(self.root.heavy_paths.as_slice(), other.root.heavy_paths.as_slice());
        self.start_of(same).min(other.start_of(same))
    }

    /// Compares their vertices in the preorder of the tree, in which the largest child comes first.
    pub(crate) fn preorder(&self, other: &Self) -> Ordering {
        let same = same_paths(self.root.heavy_paths.as_slice(), other.root.heavy_paths.as_slice());
        let key = |label: &Self| {
            let branch = label.heavy_paths().nth(same).map(|it| (Reverse(it.depth), it.rank));
            (branch, label.len())
        };
        key(self).cmp(&key(other))
    }

    /// What [`distance_by_headers`] needs before its bytes: the number of its heavy paths. `None` unless the bytes start
    /// with those, and go on with narrow entries down to the depth of each.
    pub(super) fn header(&self) -> Option<Header> {
        let (paths, narrow) = (self.root.heavy_paths.as_slice(), self.narrow()?);
        let is_plain = paths.as_ptr().cast() == self.bytes.as_ptr()
            && paths.as_ptr_range().end.cast() == narrow.as_ptr()
            && self.heavy_paths().all(|path| path.depth as usize <= narrow.len());
        (is_plain && !self.is_removed()).then_some(paths.len().to_ne_bytes())
    }

    /// The rank of the hub at a depth, if the label is that long.
    #[inline]
    pub(crate) fn rank_at(&self, depth: usize) -> Option<Rank> {
        let heavy_path =
            self.heavy_paths().rfind(|heavy_path| heavy_path.depth as usize <= depth)?;
        (depth < self.len()).then(|| heavy_path.rank.wrapping_add(depth as u32 - heavy_path.depth))
    }

    /// The distance from this label's vertex to the other's, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn distance_to(&self, other: &Self) -> u64 {
        let shared = self.shared(other);
        let least = match self.narrow().zip(other.narrow()) {
            Some((ours, theirs)) => widened(least_sum(&ours[..shared], &theirs[..shared])),
            None => self.least_wide_sum(other, shared),
        };
        if least < NO_PATH { least } else { INFINITY }
    }

    #[inline(never)]
    fn least_wide_sum(&self, other: &Self, shared: usize) -> u64 {
        let [ours, theirs] = [self, other].map(|label| label.root.wide.as_slice().get(..shared));
        match ours.zip(theirs) {
            Some((ours, theirs)) => crate::system::vectorized(
                #[inline(always)]
                || {
                    let sums = ours.iter().zip(theirs).map(|(a, b)| a.get().wrapping_add(b.get()));
                    sums.fold(NO_PATH, u64::min)
                },
            ),
            None => (0..shared)
                .map(|depth| self.entry(depth) + other.entry(depth))
                .fold(NO_PATH, u64::min),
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
        for (mut rank, depths) in self.runs() {
            for depth in depths {
                let distance = self.entry(depth);
                if distance < NO_PATH && test(depth, HubEntry { rank, distance }) {
                    return true;
                }
                rank = rank.wrapping_add(1);
            }
        }
        false
    }

    /// The entries that have a path. An entry's position is its depth.
    pub(crate) fn entries(&self) -> Vec<StoredEntry> {
        let mut all = Vec::with_capacity(self.len());
        self.any(|position, HubEntry { rank, distance }| {
            all.push(StoredEntry { center: CenterKey::Hub(rank), position, distance });
            false
        });
        all
    }
}

#[inline(always)]
fn same_paths(ours: &[U64], theirs: &[U64]) -> usize {
    ours.iter().zip(theirs).take_while(|(a, b)| a.get() == b.get()).count()
}

type Header = [u8; size_of::<usize>()];

/// The distance between two labels, without their roots. Those are at their ends, and would be one more wait for memory.
/// `None` if one label ends on a heavy path of the other, which only its root can tell where.
///
/// # Safety
///
/// Each pointer must lead to the [header](SeparatorRef::header) of a label, followed by that label.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) unsafe fn distance_by_headers(ours: *const u8, theirs: *const u8) -> Option<u64> {
    use std::slice::from_raw_parts;
    // SAFETY: `header` has checked that the heavy paths follow it, and then as many entries as any of them is deep.
    let least = unsafe {
        let parts = |header: *const u8| {
            let paths = header.add(size_of::<Header>()).cast::<U64>();
            let count = usize::from_ne_bytes(*header.cast());
            (from_raw_parts(paths, count), paths.add(count).cast::<U32>())
        };
        let ((our_paths, ours), (their_paths, theirs)) = (parts(ours), parts(theirs));
        let (a, b) = our_paths.iter().zip(their_paths).find(|(a, b)| a.get() != b.get())?;
        let shared = HeavyPath::of(*a).depth.min(HeavyPath::of(*b).depth) as usize;
        least_sum(from_raw_parts(ours, shared), from_raw_parts(theirs, shared))
    };
    Some(if least < NARROW_NO_PATH { least.into() } else { INFINITY })
}

/// The entries of a label in the making, by depth. They stay narrow for as long as they can.
pub(crate) enum Entries {
    Narrow(Vec<U32>),
    Wide(Vec<u64>),
}

fn narrowed(distance: u64) -> Option<U32> {
    let fits = distance < NARROW_END.into() || distance >= NO_PATH;
    fits.then(|| (distance.min(NARROW_NO_PATH.into()) as u32).into())
}

impl Entries {
    /// No path to the `higher` first hubs, and then these distances.
    pub(crate) fn new(higher: usize, distances: &[u64]) -> Self {
        let mut narrow = Vec::with_capacity(higher + distances.len());
        narrow.resize(higher, NARROW_NO_PATH.into());
        narrow.extend(distances.iter().map_while(|&distance| narrowed(distance)));
        if narrow.len() == higher + distances.len() {
            return Self::Narrow(narrow);
        }
        Self::Wide([&vec![NO_PATH; higher], distances].concat())
    }

    #[inline]
    pub(crate) fn get(&self, depth: usize) -> u64 {
        match self {
            Self::Narrow(narrow) => widened(narrow[depth].get()),
            Self::Wide(wide) => wide[depth],
        }
    }

    /// Takes the paths through the vertex of `label`, which is `distance` away, wherever they are shorter.
    #[inline]
    pub(crate) fn lower(&mut self, distance: u64, label: &SeparatorRef) {
        if let Self::Narrow(narrow) = self {
            match label.narrow().filter(|_| distance < NARROW_END.into()) {
                Some(onward) => return lower(narrow, distance as u32, onward),
                None => *self = Self::Wide(narrow.iter().map(|e| widened(e.get())).collect()),
            }
        }
        if let Self::Wide(wide) = self {
            for (depth, entry) in wide.iter_mut().enumerate().take(label.len()) {
                *entry = (*entry).min(distance + label.entry(depth));
            }
        }
    }

    /// The label. It is narrow whenever it can be, so equal labels have equal bytes.
    pub(crate) fn encode(
        self,
        profile: Profile,
        vertex: Vertex,
        is_removed: bool,
        heavy_paths: impl Iterator<Item = HeavyPath>,
    ) -> Vec<u8> {
        let is_too_far = |entry: &U32| (NARROW_END..NARROW_NO_PATH).contains(&entry.get());
        let (narrow, wide): (_, Vec<U64>) = match self {
            Self::Narrow(narrow) if narrow.iter().fold(false, |any, e| any | is_too_far(e)) => {
                (Vec::new(), narrow.iter().map(|entry| widened(entry.get()).into()).collect())
            }
            Self::Narrow(narrow) => (narrow, Vec::new()),
            Self::Wide(wide) => match Self::new(0, &wide) {
                Self::Narrow(narrow) => (narrow, Vec::new()),
                Self::Wide(wide) => (Vec::new(), wide.into_iter().map(U64::from).collect()),
            },
        };
        let heavy_paths: Vec<_> = heavy_paths.map(HeavyPath::stored).collect();
        let mut label =
            Vec::with_capacity(64 + 4 * narrow.len() + 8 * (wide.len() + heavy_paths.len()));
        let root = SeparatorLabel {
            heavy_paths: Stored(&heavy_paths),
            narrow: Stored(&narrow),
            wide: Stored(&wide),
            vertex: vertex.into(),
            removed: is_removed,
            profile: StoredProfile::new(profile),
        };
        append_root(&root, &mut label);
        label
    }
}

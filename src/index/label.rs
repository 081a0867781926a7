//! A label of any kind, and what two of them answer.

use super::bunches::{self, BunchRef, Tail, lookup_with_edges, lower_bound, tight};
use super::entry::{CenterKey, HubEntry, Route, StoredEntry};
use super::hubs::{HubRef, best_hub};
use super::separators::SeparatorRef;
use crate::distance::INFINITY;
use crate::graph::Vertex;
use crate::options::Mode;
use crate::store::{Kind, Profile};
use crate::system::{CACHE_LINE, prefetch};

#[derive(Clone, Copy)]
pub(crate) enum LabelRef<'a> {
    Bunches(BunchRef<'a>),
    Hubs(HubRef<'a>),
    Separators(SeparatorRef<'a>),
}

macro_rules! either {
    ($this:expr, |$label:ident| $work:expr) => {
        match $this {
            LabelRef::Bunches($label) => $work,
            LabelRef::Hubs($label) => $work,
            LabelRef::Separators($label) => $work,
        }
    };
}

impl<'a> LabelRef<'a> {
    #[inline]
    pub(crate) fn new(kind: Kind, bytes: &'a [u8]) -> Option<Self> {
        match kind {
            Kind::Bunches => BunchRef::new(bytes).map(Self::Bunches),
            Kind::Hubs => HubRef::new(bytes).map(Self::Hubs),
            Kind::Separators => SeparatorRef::new(bytes).map(Self::Separators),
        }
    }

    pub(crate) fn bytes(&self) -> &'a [u8] {
        either!(self, |label| label.bytes())
    }

    pub(crate) fn vertex(&self) -> Vertex {
        either!(self, |label| label.vertex())
    }

    pub(crate) fn is_removed(&self) -> bool {
        either!(self, |label| label.is_removed())
    }

    /// Whether any hub passes `test`, which gets them highest first. A bunch has none.
    #[inline(always)]
    pub(crate) fn any_hub(&self, mut test: impl FnMut(HubEntry) -> bool) -> bool {
        match self {
            Self::Bunches(_) => false,
            Self::Hubs(label) => label.any(test),
            Self::Separators(label) => label.any(
                #[inline(always)]
                |_, hub| test(hub),
            ),
        }
    }

    #[inline(always)]
    pub(crate) fn for_each_hub(&self, mut visit: impl FnMut(HubEntry)) {
        self.any_hub(
            #[inline(always)]
            |hub| {
                visit(hub);
                false
            },
        );
    }

    /// The true distance by the hubs of two labels, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn distance_to(&self, other: &Self) -> u64 {
        match (self, other) {
            (Self::Hubs(u), Self::Hubs(v)) => u.distance_to(v),
            (Self::Separators(u), Self::Separators(v)) => u.distance_to(v),
            _ => INFINITY,
        }
    }

    /// What [`estimate`] gives for their bytes, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn estimate(&self, other: &Self, mode: Mode) -> u64 {
        match self {
            Self::Bunches(label) => {
                bunches::estimate(mode, label.bytes(), other.bytes()).unwrap_or(INFINITY)
            }
            Self::Hubs(_) | Self::Separators(_) => self.distance_to(other),
        }
    }

    /// The entry for a center, if the label has it and its next hop.
    #[inline]
    pub(crate) fn get(&self, center: CenterKey) -> Option<StoredEntry> {
        match (self, center) {
            (Self::Bunches(label), _) => label.get(center),
            (Self::Hubs(label), CenterKey::Hub(rank)) => label.get(rank),
            (Self::Hubs(_) | Self::Separators(_), _) => None,
        }
    }

    /// Where the entry for a center is, and so its next hop.
    #[inline]
    pub(crate) fn position(&self, center: CenterKey) -> Option<usize> {
        match (self, center) {
            (Self::Hubs(label), CenterKey::Hub(rank)) => label.position(rank),
            _ => self.get(center).map(|entry| entry.position),
        }
    }

    pub(crate) fn entries(&self) -> Vec<StoredEntry> {
        match self {
            Self::Bunches(label) => {
                let entries = label.entries();
                let mut all = Vec::with_capacity(entries.size_hint().1.unwrap_or(0));
                entries.for_each(|stored| all.push(stored));
                all
            }
            Self::Hubs(label) => label.entries(),
            Self::Separators(label) => label.entries(),
        }
    }

    /// The best route that the labels offer in a mode. An exact search starts from the tight one.
    pub(crate) fn route(&self, other: &Self, mode: Mode) -> Route {
        match (self, other) {
            (Self::Bunches(u), Self::Bunches(v)) if mode == Mode::Lookup => lookup_with_edges(u, v),
            (Self::Bunches(u), Self::Bunches(v)) => tight(u, v),
            (Self::Hubs(u), Self::Hubs(v)) => best_hub(u, v),
            (Self::Separators(u), Self::Separators(v)) => u.best_hub(v),
            _ => Route { distance: INFINITY, center: CenterKey::Top(0) },
        }
    }

    /// The best proven lower bound for two connected vertices.
    pub(crate) fn lower_bound(&self, other: &Self, profile: Profile) -> u64 {
        match (self, other) {
            (Self::Bunches(u), Self::Bunches(v)) => lower_bound(u, v, profile),
            _ => self.distance_to(other),
        }
    }
}

/// The distance in units, from two labels alone. It is `None` if the mode needs a search, if a
/// label is malformed, and if its vertex was removed.
#[inline(always)]
pub(crate) fn estimate(kind: Kind, mode: Mode, u: &[u8], v: &[u8]) -> Option<u64> {
    match kind {
        Kind::Bunches => bunches::estimate(mode, u, v),
        Kind::Hubs | Kind::Separators => by_hubs(kind, u, v),
    }
}

#[inline(never)]
fn by_hubs(kind: Kind, u: &[u8], v: &[u8]) -> Option<u64> {
    let (u, v) = (LabelRef::new(kind, u)?, LabelRef::new(kind, v)?);
    (!u.is_removed() && !v.is_removed()).then(|| u.distance_to(&v))
}

/// Prefetches what a query reads of a label: the end of a bunch, which has its root, its pivots and on most graphs its
/// top array; all of a hub label; or the root and the start of a separator label.
#[inline(always)]
pub(crate) fn prefetch_label(kind: Kind, label: &[u8]) {
    let from_end = |line: usize| label.as_ptr_range().end.wrapping_sub(1 + line * CACHE_LINE);
    match kind {
        Kind::Bunches => (0..5).for_each(|line| prefetch(from_end(line))),
        // The count is fixed, since one that followed the length would be mispredicted.
        Kind::Hubs => (0..8).for_each(|line| prefetch(from_end(line).max(label.as_ptr()))),
        Kind::Separators => {
            prefetch(from_end(0));
            (0..5).for_each(|line| prefetch(label.as_ptr().wrapping_add(line * CACHE_LINE)));
        }
    }
}

/// A lower bound on the distance between the vertices of two bunches, with the top-level centers as landmarks.
#[inline(always)]
pub(crate) fn landmark_bound(u: &[u8], v: &[u8]) -> u64 {
    Tail::new(u).zip(Tail::new(v)).map_or(0, |(u, v)| u.landmark_bound(v))
}

//! A label in either encoding, and what two of them answer.

use super::bunch::{self, BunchRef};
use super::entry::{CenterKey, Route, StoredEntry};
use super::hub::{self, HubRef};
use super::profile::Profile;
use crate::distance::INFINITY;
use crate::graph::Vertex;
use crate::method::Encoding;
use crate::options::Mode;
use crate::system::prefetch;

#[derive(Clone, Copy)]
pub(crate) enum LabelRef<'a> {
    Bunch(BunchRef<'a>),
    Hubs(HubRef<'a>),
}

macro_rules! either {
    ($this:expr, |$label:ident| $work:expr) => {
        match $this {
            LabelRef::Bunch($label) => $work,
            LabelRef::Hubs($label) => $work,
        }
    };
}

impl<'a> LabelRef<'a> {
    #[inline]
    pub(crate) fn new(encoding: Encoding, bytes: &'a [u8]) -> Option<Self> {
        match encoding {
            Encoding::Bunch => BunchRef::new(bytes).map(Self::Bunch),
            Encoding::Hubs => HubRef::new(bytes).map(Self::Hubs),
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

    /// The entry for a center, if the label has it.
    #[inline]
    pub(crate) fn get(&self, center: CenterKey) -> Option<StoredEntry> {
        match (self, center) {
            (Self::Bunch(label), _) => label.get(center),
            (Self::Hubs(label), CenterKey::Hub(rank)) => label.get(rank),
            (Self::Hubs(_), CenterKey::Top(_) | CenterKey::Lower(_)) => None,
        }
    }

    pub(crate) fn entries(&self) -> Vec<StoredEntry> {
        match self {
            Self::Bunch(label) => {
                let entries = label.entries();
                let mut all = Vec::with_capacity(entries.size_hint().1.unwrap_or(0));
                entries.for_each(|stored| all.push(stored));
                all
            }
            Self::Hubs(label) => label.entries(),
        }
    }

    /// The best route that the labels offer in a mode. An exact search starts from the tight one.
    pub(crate) fn route(&self, other: &Self, mode: Mode) -> Route {
        match (self, other) {
            (Self::Bunch(u), Self::Bunch(v)) if mode == Mode::Lookup => bunch::lookup(u, v),
            (Self::Bunch(u), Self::Bunch(v)) => bunch::tight(u, v),
            (Self::Hubs(u), Self::Hubs(v)) => hub::best_hub(u, v),
            _ => Route { distance: INFINITY, center: CenterKey::Top(0) },
        }
    }

    /// The best proven lower bound for two connected vertices.
    pub(crate) fn lower_bound(&self, other: &Self, profile: Profile) -> u64 {
        match (self, other) {
            (Self::Bunch(u), Self::Bunch(v)) => bunch::lower_bound(u, v, profile),
            (Self::Hubs(u), Self::Hubs(v)) => hub::distance(u, v),
            _ => 0,
        }
    }
}

/// The distance in units, from two labels alone. It is `None` if the mode needs a search, if a
/// label is malformed, and if its vertex was removed.
#[inline(always)]
pub(crate) fn estimate(encoding: Encoding, mode: Mode, u: &[u8], v: &[u8]) -> Option<u64> {
    match encoding {
        Encoding::Bunch => bunch::estimate(mode, u, v),
        Encoding::Hubs => by_hubs(u, v),
    }
}

#[inline(never)]
fn by_hubs(u: &[u8], v: &[u8]) -> Option<u64> {
    let (u, v) = (HubRef::new(u)?, HubRef::new(v)?);
    (!u.is_removed() && !v.is_removed()).then(|| hub::distance(&u, &v))
}

/// Starts loading what a query reads of a label: the end of a bunch, which has its root, its pivots
/// and on most graphs its top array; or all of a hub label.
#[inline(always)]
pub(crate) fn prefetch_label(encoding: Encoding, label: &[u8]) {
    const CACHE_LINE: usize = 64;
    let from_end = |line: usize| label.as_ptr_range().end.wrapping_sub(1 + line * CACHE_LINE);
    match encoding {
        Encoding::Bunch => (0..5).for_each(|line| prefetch(from_end(line))),
        // The count is fixed, since one that followed the length would be mispredicted.
        Encoding::Hubs => (0..8).for_each(|line| prefetch(from_end(line).max(label.as_ptr()))),
    }
}

//! What every label says about the store it belongs to.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use crate::archive::{U16, U32, Version, split_root};
use crate::distance::Scale;
use crate::graph::{Direction, Side, Vertex};
use crate::options::Method;

/// The kind of a store's labels, which decides the records that it has. `src/index` has a folder for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bunches,
    Hubs,
    Separators,
}

/// What all labels of a store share. Each repeats it, so that two labels alone answer a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Profile {
    /// Tells apart labels that were built separately and cannot be combined.
    pub(crate) fingerprint: u32,
    pub(crate) scale: Scale,
    pub(crate) method: Method,
    pub(crate) kind: Option<Kind>,
    pub(crate) levels: u8,
    /// False for a distance matrix that was seen to break the triangle inequality.
    pub(crate) is_metric: bool,
    pub(crate) direction: Direction,
    /// Whether each bunch comes with the edges of its vertex.
    pub(crate) holds_edges: bool,
}

impl Profile {
    fn code(self) -> usize {
        METHODS.iter().position(|&(method, ..)| method == self.method).unwrap_or(0)
    }

    /// The oldest format that can hold such labels.
    pub(crate) fn least_version(self) -> Version {
        METHODS[self.code()].1.max(match self.kind {
            _ if self.holds_edges => Version::V5,
            Some(Kind::Separators) => Version::V4,
            _ if self.direction.is_directed() => Version::V3,
            _ => Version::V1,
        })
    }

    /// In every encoding a label ends with its profile.
    pub(crate) fn of_label(label: &[u8], version: Version) -> Option<Self> {
        split_root::<StoredProfile>(label)?.1.get(version)
    }

    /// The position of a label among all. The two sides of a vertex lie together, and its arcs and next
    /// hops go by the same position.
    #[inline(always)]
    pub(crate) fn position(self, v: Vertex, side: Side) -> u32 {
        // An id that no store gave out must not wrap around to one that it did.
        let doubled = u64::from(v) << self.direction as u32;
        doubled.min(u32::MAX.into()) as u32 | side as u32 & self.direction as u32
    }
}

/// A [`Profile`] as it is archived.
#[derive(Archive, Serialize, Portable, CheckBytes)]
#[rkyv(as = Self)]
#[bytecheck(crate = rkyv::bytecheck)]
#[repr(C)]
pub(crate) struct StoredProfile {
    fingerprint: U32,
    decimals: U16,
    method: u8,
    pub(crate) levels: u8,
    is_metric: u8,
}

/// The methods by their stored codes, each with the first format that has it and its kind of label.
const METHODS: [(Method, Version, Option<Kind>); 6] = [
    (Method::ThorupZwick, Version::V1, Some(Kind::Bunches)),
    (Method::BaswanaSen, Version::V1, Some(Kind::Bunches)),
    (Method::Stretch2, Version::V1, Some(Kind::Bunches)),
    (Method::Stretch21, Version::V1, Some(Kind::Bunches)),
    (Method::HubLabels, Version::V2, Some(Kind::Hubs)),
    (Method::Search, Version::V4, None),
];
/// Flags in the byte of the method: the graph is directed, the hub labels are separator labels, and the bunches come
/// with edges.
const DIRECTED: u8 = 0x80;
const SEPARATORS: u8 = 0x40;
const EDGES: u8 = 0x20;

impl StoredProfile {
    pub(crate) fn new(profile: Profile) -> Self {
        Self {
            fingerprint: profile.fingerprint.into(),
            decimals: profile.scale.decimals.into(),
            method: profile.code() as u8
                | if profile.direction.is_directed() { DIRECTED } else { 0 }
                | if profile.kind == Some(Kind::Separators) { SEPARATORS } else { 0 }
                | if profile.holds_edges { EDGES } else { 0 },
            levels: profile.levels,
            is_metric: profile.is_metric.into(),
        }
    }

    /// `None` if it is malformed, or names a method that `version` does not have.
    pub(crate) fn get(&self, version: Version) -> Option<Profile> {
        let &(method, _, kind) =
            METHODS.get(usize::from(self.method & !(DIRECTED | SEPARATORS | EDGES)))?;
        let profile = Profile {
            fingerprint: self.fingerprint.get(),
            scale: Scale { decimals: self.decimals.get() },
            method,
            kind: match kind {
                _ if self.method & SEPARATORS == 0 => kind,
                Some(Kind::Hubs) => Some(Kind::Separators),
                _ => return None,
            },
            levels: Some(self.levels).filter(|&levels| levels > 0)?,
            is_metric: self.is_metric != 0,
            holds_edges: self.method & EDGES != 0,
            direction: if self.method & DIRECTED == 0 {
                Direction::Undirected
            } else {
                Direction::Directed
            },
        };
        let is_possible = method.takes_directions() || !profile.direction.is_directed();
        Some(profile).filter(|it| is_possible && it.least_version() <= version)
    }

    /// Whether these are Thorup and Zwick's own bunches, in a metric.
    #[inline(always)]
    pub(crate) fn has_plain_bunches(&self) -> bool {
        (self.method & !EDGES == 0) & (self.is_metric != 0)
    }
}

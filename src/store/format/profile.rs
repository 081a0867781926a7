//! What every label says about the store it belongs to.

use rkyv::bytecheck::CheckBytes;
use rkyv::{Archive, Portable, Serialize};

use super::method::Kind;
use crate::archive::{U16, U32, Version, split_root};
use crate::distance::Scale;
use crate::graph::{Direction, Side, Vertex};
use crate::options::Method;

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
}

impl Profile {
    /// In every encoding a label ends with its profile.
    pub(crate) fn of_label(label: &[u8], version: Version) -> Option<Self> {
        split_root::<StoredProfile>(label)?.1.get(version)
    }

    /// The position of a label among all. The two sides of a vertex lie together, and its arcs and next
    /// hops go by the same position.
    #[inline(always)]
    pub(crate) fn position(self, v: Vertex, side: Side) -> u32 {
        // An id that no store gave out must not wrap around to one that it did.
        v.saturating_mul(self.direction.side_count() as u32) | side as u32 & self.direction as u32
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

/// Set beside the code of the method if the graph is directed.
const DIRECTED: u8 = 0x80;

/// Likewise for separator labels.
const SEPARATORS: u8 = 0x40;

/// A bit for the code of each method that has plain bunches, since a query has no time to decode.
const PLAIN_CODES: u32 = {
    let (mut codes, mut at) = (0, 0);
    while at < Method::ALL.len() {
        codes |= (Method::ALL[at].has_plain_bunches() as u32) << Method::ALL[at].traits().code;
        at += 1;
    }
    codes
};

impl StoredProfile {
    pub(crate) fn new(profile: Profile) -> Self {
        Self {
            fingerprint: profile.fingerprint.into(),
            decimals: profile.scale.decimals.into(),
            method: profile.method.traits().code
                | if profile.direction.is_directed() { DIRECTED } else { 0 }
                | if profile.kind == Some(Kind::Separators) { SEPARATORS } else { 0 },
            levels: profile.levels,
            is_metric: profile.is_metric.into(),
        }
    }

    /// `None` if it is malformed, or names a method that `version` does not have.
    pub(crate) fn get(&self, version: Version) -> Option<Profile> {
        let (code, direction) = match self.method.checked_sub(DIRECTED) {
            Some(code) => (code, Direction::Directed),
            None => (self.method, Direction::Undirected),
        };
        let is_possible = |method: &Method| {
            !direction.is_directed() || method.traits().takes_directions && version >= Version::V3
        };
        let method = Method::from_code(code & !SEPARATORS, version).filter(is_possible)?;
        let kind = match method.traits().kind {
            usual if code & SEPARATORS == 0 => usual,
            Some(Kind::Hubs) if version >= Version::V4 => Some(Kind::Separators),
            _ => return None,
        };
        Some(Profile {
            direction,
            kind,
            fingerprint: self.fingerprint.get(),
            scale: Scale { decimals: self.decimals.get() },
            method,
            levels: Some(self.levels).filter(|&levels| levels > 0)?,
            is_metric: self.is_metric != 0,
        })
    }

    /// Whether these are Thorup and Zwick's own bunches, in a metric.
    #[inline(always)]
    pub(crate) fn has_plain_bunches(&self) -> bool {
        (PLAIN_CODES.wrapping_shr(self.method.into()) & 1 != 0) & (self.is_metric != 0)
    }
}

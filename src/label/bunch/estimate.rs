//! The distance alone, which the ends of two labels usually settle.

use super::borrowed::BunchRef;
use super::query::{lookup, lookup_below, tight_below, tight_distance};
use super::tail::Tail;
use crate::label::entry::{CenterKey, Route};
use crate::options::Mode;

/// The estimate in units. It is `None` for an exact query, which needs a search, and if a label is
/// malformed or its vertex was removed.
#[inline(always)]
pub(crate) fn estimate(mode: Mode, u: &[u8], v: &[u8]) -> Option<u64> {
    let tails = Tail::new(u).zip(Tail::new(v));
    match mode {
        Mode::Lookup => match tails.and_then(|(a, b)| Some((a, b, a.by_pivots(b)?))) {
            Some((a, b, top)) if a.settles_lookup(b, top.apart) => Some(top.distance),
            Some((.., top)) => in_full(u, v, |u, v| {
                let route = Route { distance: top.distance, center: CenterKey::Top(0) };
                lookup_below(u, v, top.apart, route).distance
            }),
            None => in_full(u, v, |u, v| lookup(u, v).distance),
        },
        Mode::Tight => match tails.and_then(|(a, b)| Some((a, b, a.scan(b)?))) {
            Some((a, b, top)) if a.settles_tight(b, top) => Some(top.sum),
            Some((.., top)) => in_full(u, v, |u, v| tight_below(u, v, top)),
            None => in_full(u, v, tight_distance),
        },
        Mode::Exact => None,
    }
}

#[inline(never)]
fn in_full(u: &[u8], v: &[u8], distance: impl FnOnce(&BunchRef, &BunchRef) -> u64) -> Option<u64> {
    let live = |bytes| BunchRef::new(bytes).filter(|label| !label.is_removed());
    let (u, v) = (live(u)?, live(v)?);
    Some(if u.vertex() == v.vertex() { 0 } else { distance(&u, &v) })
}

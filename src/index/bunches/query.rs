//! Distance estimates: pure functions of two labels.
//!
//! A *lookup* tries each end's pivot on each level in the other end's bunch, and keeps the best. The paper alternates
//! between the ends and stops at the first hit. Ours includes that route, so it is never longer, and still takes O(k).
//! A *tight* query takes the best of all centers that the two bunches share. Both also take the
//! [edges](super::edges) that the labels hold: a lookup a direct one, and a tight query any that lead to a shared vertex.
//!
//! A lower bound is the best of three:
//!
//! - The two ends are at least as far apart as their distances to a shared center differ.
//! - If one end's pivot is missing from the other end's bunch, that pivot is at least as far from the other end as the
//!   next level is. The same difference then gives a bound.
//! - The true distance is at least the answer divided by the stretch.

use super::label::{BunchRef, Scan, Tail, center_of, scan};
use crate::distance::INFINITY;
use crate::graph::{HalfEdge, NO_VERTEX, Vertex};
use crate::index::entry::{CenterKey, Route};
use crate::options::Mode;
use crate::store::Profile;

/// The lookup of Thorup-Zwick figure 2, from both ends and through all levels, keeping the best
/// hit. That makes it symmetric and never worse than the paper's. O(k).
#[inline(always)]
pub(crate) fn lookup(u: &BunchRef, v: &BunchRef) -> Route {
    let (ours, theirs) = (u.pivot(u.top_level()), v.pivot(v.top_level()));
    let (to_ours, to_theirs) = (v.top(ours.center as usize), u.top(theirs.center as usize));
    let route = Route {
        distance: ours.distance.saturating_add(to_ours),
        center: CenterKey::Top(ours.center),
    }
    .or(theirs.distance.saturating_add(to_theirs), CenterKey::Top(theirs.center));

    // The same four numbers show that most pairs are too far apart for a lower level to hit, which
    // spares the cache misses of probing it.
    let apart = if route.distance != INFINITY {
        to_ours.abs_diff(ours.distance).max(to_theirs.abs_diff(theirs.distance))
    } else {
        0
    };
    lookup_below(u, v, apart, route)
}

/// The same, unless an edge between the two is shorter.
pub(crate) fn lookup_with_edges(u: &BunchRef, v: &BunchRef) -> Route {
    by_edge(u, v, 0, lookup(u, v))
}

/// Looks for an edge between two vertices that are at least `apart`. One label will do if it holds all of its own.
#[inline(always)]
fn by_edge(u: &BunchRef, v: &BunchRef, apart: u64, route: Route) -> Route {
    let probe = |u: &BunchRef, head: Vertex, route: Route| {
        let weight = if apart < u.edge_bound() { u.edge(head) } else { None };
        weight.map_or(route, |weight| route.or(weight, CenterKey::Neighbor(head)))
    };
    match () {
        () if u.holds_all_edges() => probe(u, v.vertex(), route),
        () if v.holds_all_edges() => probe(v, u.vertex(), route),
        () => probe(v, u.vertex(), probe(u, v.vertex(), route)),
    }
}

/// Tries each edge of either label, to the other end or to a vertex that the other label has.
#[inline(always)]
fn by_any_edges(u: &BunchRef, v: &BunchRef, top: Scan, mut route: Route) -> Route {
    let [ours, theirs] = [u, v].map(|it| it.radius(it.top_level()).max(it.edge_bound()));
    if top.leaves_no_room(ours, theirs) {
        return route;
    }
    for (u, v) in [(u, v), (v, u)] {
        for HalfEdge { head, weight } in u.edges() {
            let onward = match weight < route.distance {
                true if head == v.vertex() => Some(0),
                true => v.find(head).map(|index| v.lower(index)).or_else(|| v.edge(head)),
                false => None,
            };
            route = onward
                .map_or(route, |it| route.or(weight.saturating_add(it), CenterKey::Neighbor(head)));
        }
    }
    route
}

/// Continues a lookup below the top level. The top level has shown the vertices to be at least `apart`.
#[inline(always)]
pub(super) fn lookup_below(u: &BunchRef, v: &BunchRef, apart: u64, route: Route) -> Route {
    let apart = if u.has_plain_bunches() { apart } else { 0 };
    probe_pivots(v, u, apart, probe_pivots(u, v, apart, route))
}

/// Looks for the lower-level pivots of `u` in the bunch of `v`, which is at least `apart` away.
#[inline(always)]
fn probe_pivots(u: &BunchRef, v: &BunchRef, apart: u64, mut route: Route) -> Route {
    for level in (0..u.top_level()).rev() {
        let pivot = u.pivot(level);
        // Pivots of lower levels are nearer still, so they cannot be in the other bunch either.
        if apart >= pivot.distance.saturating_add(v.pivot(level + 1).distance) {
            break;
        }
        if pivot.center != NO_VERTEX
            && let Some(index) = v.find(pivot.center)
        {
            route = route
                .or(pivot.distance.saturating_add(v.lower(index)), CenterKey::Lower(pivot.center));
        }
    }
    route
}

/// The best route through any shared center. O(label).
pub(crate) fn tight(u: &BunchRef, v: &BunchRef) -> Route {
    let through = |slot| u.top(slot).saturating_add(v.top(slot));
    let top = scan(u.top_array(), v.top_array());
    let slot = u.top_slots().find(|&slot| through(slot) == top.sum).unwrap_or(0);
    let mut route = Route { distance: top.sum, center: CenterKey::Top(slot as u32) };
    shared_lower(u, v, top, |center, ours, theirs| {
        route = route.or(ours.saturating_add(theirs), CenterKey::Lower(center));
    });
    by_any_edges(u, v, top, route)
}

/// The distance of [`tight`], without the work of naming its center.
#[inline]
pub(crate) fn tight_distance(u: &BunchRef, v: &BunchRef) -> u64 {
    tight_below(u, v, scan(u.top_array(), v.top_array()))
}

/// Goes on from the scan of the top level.
#[inline(always)]
pub(super) fn tight_below(u: &BunchRef, v: &BunchRef, top: Scan) -> u64 {
    let mut best = top.sum;
    shared_lower(u, v, top, |_, ours, theirs| best = best.min(ours.saturating_add(theirs)));
    by_any_edges(u, v, top, Route { distance: best, center: CenterKey::Top(0) }).distance
}

/// Visits the lower-level centers of both bunches, with their distances from `u` and `v`, unless
/// the top level shows that there are none or has already settled the distance.
#[inline(always)]
pub(super) fn shared_lower(
    u: &BunchRef,
    v: &BunchRef,
    top: Scan,
    mut visit: impl FnMut(Vertex, u64, u64),
) {
    if u.has_plain_bunches() && top.leaves_no_room(u.radius(u.top_level()), v.radius(v.top_level()))
    {
        return;
    }
    let (ours, theirs) = (u.keys(), v.keys());
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (ours.get(i), theirs.get(j)) {
        let (a, b) = (u32::from_le_bytes(*a), u32::from_le_bytes(*b));
        if a == b {
            visit(center_of(a), u.lower(i), v.lower(j));
        }
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
}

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
                by_edge(u, v, top.apart, lookup_below(u, v, top.apart, route)).distance
            }),
            None => in_full(u, v, |u, v| lookup_with_edges(u, v).distance),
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

/// The best proven lower bound for two connected vertices.
pub(crate) fn lower_bound(u: &BunchRef, v: &BunchRef, profile: Profile) -> u64 {
    if !profile.is_metric {
        return 0;
    }
    let top = scan(u.top_array(), v.top_array());
    let mut bound = if profile.method.has_true_top() { top.gap } else { 0 };
    shared_lower(u, v, top, |_, ours, theirs| bound = bound.max(ours.abs_diff(theirs)));
    let guarantee = profile.method.guarantee(profile.levels);
    bound
        .max(by_missing_pivots(u, v))
        .max(by_missing_pivots(v, u))
        .max(guarantee.least_behind(lookup(u, v).distance))
}

/// A level-i pivot of `u` outside the bunch of `v` is no nearer to `v` than level i+1 is.
fn by_missing_pivots(u: &BunchRef, v: &BunchRef) -> u64 {
    (0..u.top_level())
        .map(|level| (level, u.pivot(level)))
        .filter(|(_, pivot)| pivot.center != NO_VERTEX && v.find(pivot.center).is_none())
        .map(|(level, pivot)| v.radius(level + 1).saturating_sub(pivot.distance))
        .max()
        .unwrap_or(0)
}

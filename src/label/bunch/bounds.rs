//! Lower bounds on a distance, from two labels.

use super::borrowed::BunchRef;
use super::lanes::scan;
use super::query::{lookup, shared_lower};
use crate::graph::NO_VERTEX;
use crate::label::profile::Profile;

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

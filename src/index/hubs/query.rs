//! The best hub that two labels share. The path through it is a shortest path.

use super::label::HubRef;
use crate::archive::{Number, with_slice};
use crate::distance::INFINITY;
use crate::index::entry::{CenterKey, Rank, Route};

impl HubRef<'_> {
    /// The distance from this label's vertex to the other's, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn distance_to(&self, other: &Self) -> u64 {
        distance(self, other)
    }
}

/// The true distance, or [`INFINITY`].
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn distance(u: &HubRef, v: &HubRef) -> u64 {
    #[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
    if super::vector::is_supported() {
        // SAFETY: the processor was just seen to have the features that this call needs.
        return unsafe { super::vector::distance(u, v) };
    }
    best_hub(u, v).distance
}

/// The highest hub on any shortest path. This is the portable intersection.
pub(crate) fn best_hub(u: &HubRef, v: &HubRef) -> Route {
    let mut best = Route { distance: INFINITY, center: CenterKey::Hub(0) };
    with_slice!(u.root.top_distances, |ours| {
        with_slice!(v.root.top_distances, |theirs| {
            shared_bits(u, v, |rank, i, j| {
                if let (Some(a), Some(b)) = (ours.get(i), theirs.get(j)) {
                    best = best.or(a.widen().saturating_add(b.widen()), CenterKey::Hub(rank));
                }
            })
        })
    });
    let [ours, theirs] = [u, v].map(|label| label.root.short_keys.as_slice());
    let mut offer = |rank, i, j| best = best.or(u.through_key(i, v, j), CenterKey::Hub(rank));
    merge(ours, theirs, &mut offer);
    merge(u.root.long_keys.as_slice(), v.root.long_keys.as_slice(), |rank, i, j| {
        offer(rank, ours.len() + i, theirs.len() + j)
    });
    best
}

/// Visits the top hubs that two labels share, with their positions: the number of bits before theirs.
#[inline(always)]
fn shared_bits(u: &HubRef, v: &HubRef, mut visit: impl FnMut(Rank, usize, usize)) {
    let (mut i, mut j) = (0, 0);
    for (word, (a, b)) in (0..).zip(u.root.top.iter().zip(&v.root.top)) {
        let (a, b) = (a.get(), b.get());
        let mut both = a & b;
        while both != 0 {
            let before = |bits: u64| (bits & !both & (both - 1)).count_ones() as usize;
            visit(64 * word + both.trailing_zeros(), i + before(a), j + before(b));
            both &= both - 1;
        }
        i += a.count_ones() as usize;
        j += b.count_ones() as usize;
    }
}

/// Visits the keys that two ascending lists share, with their positions.
#[inline(always)]
fn merge<K: Number>(ours: &[K], theirs: &[K], mut visit: impl FnMut(Rank, usize, usize)) {
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (ours.get(i), theirs.get(j)) {
        let (a, b) = (a.widen(), b.widen());
        if a == b {
            visit(a as Rank, i, j);
        }
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
}

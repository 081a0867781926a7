//! The best hub that two labels share. The way through it is a shortest path.
//!
//! The code is compiled twice: for any processor, and with AVX2, whose kernel matches keys in
//! blocks. The faster one that the processor supports is picked at run time.

use super::layout::{Rank, with_slice};
use super::view::HubView;
use crate::archive::Number;
use crate::distance::INFINITY;
use crate::label::entry::{Hit, Via};

/// The true distance, or [`INFINITY`].
#[inline(always)]
pub(crate) fn distance(u: &HubView, v: &HubView) -> u64 {
    shared(u, v, INFINITY, |best, _, distance| best.min(distance))
}

/// The highest hub on any shortest path.
pub(crate) fn best_hub(u: &HubView, v: &HubView) -> Hit {
    let none = Hit { distance: INFINITY, via: Via::Hub(0) };
    shared(u, v, none, |best, rank, distance| best.or(distance, Via::Hub(rank)))
}

/// Folds the shared hubs, highest first, each with the length of the way through it.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn shared<T: Copy>(
    u: &HubView,
    v: &HubView,
    start: T,
    step: impl Fn(T, Rank, u64) -> T,
) -> T {
    #[cfg(target_arch = "x86_64")]
    if super::vector::is_supported() {
        // SAFETY: the processor was just seen to have the features that this call needs.
        return unsafe { shared_avx2(u, v, start, step) };
    }
    shared_portable(u, v, start, step)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn shared_avx2<T: Copy>(u: &HubView, v: &HubView, start: T, step: impl Fn(T, Rank, u64) -> T) -> T {
    use super::vector::{Keys, matches};
    let mut tally = Tally::of_top(u, v, start, step);
    let [ours, theirs] = [u, v].map(|view| Keys::new(view.root.short_keys.as_slice(), view.bytes));
    matches(ours, theirs, |i, j| tally.add_short(i, j));
    let [ours, theirs] = [u, v].map(|view| Keys::new(view.root.long_keys.as_slice(), view.bytes));
    matches(ours, theirs, |i, j| tally.add_long(i, j));
    tally.so_far
}

#[inline(never)]
pub(super) fn shared_portable<T: Copy>(
    u: &HubView,
    v: &HubView,
    start: T,
    step: impl Fn(T, Rank, u64) -> T,
) -> T {
    let mut tally = Tally::of_top(u, v, start, step);
    merge(u.root.short_keys.as_slice(), v.root.short_keys.as_slice(), |i, j| tally.add_short(i, j));
    merge(u.root.long_keys.as_slice(), v.root.long_keys.as_slice(), |i, j| tally.add_long(i, j));
    tally.so_far
}

/// Visits the places of the keys that two ascending lists share.
#[inline(always)]
fn merge<K: Number>(ours: &[K], theirs: &[K], mut visit: impl FnMut(usize, usize)) {
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (ours.get(i), theirs.get(j)) {
        let (a, b) = (a.widen(), b.widen());
        if a == b {
            visit(i, j);
        }
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
}

/// A fold over the hubs that are found to be shared.
struct Tally<'a, T, F> {
    u: &'a HubView<'a>,
    v: &'a HubView<'a>,
    so_far: T,
    step: F,
}

impl<'a, T: Copy, F: Fn(T, Rank, u64) -> T> Tally<'a, T, F> {
    #[inline(always)]
    fn of_top(u: &'a HubView<'a>, v: &'a HubView<'a>, so_far: T, step: F) -> Self {
        let mut tally = Self { u, v, so_far, step };
        with_slice!(&u.root.top_distances, |ours| {
            with_slice!(&v.root.top_distances, |theirs| tally.add_top(ours, theirs))
        });
        tally
    }

    /// A hub's place among the distances is the number of bits before its own.
    #[inline(always)]
    fn add_top(&mut self, ours: &[impl Number], theirs: &[impl Number]) {
        let (mut i, mut j) = (0, 0);
        for (word, (a, b)) in (0..).zip(self.u.root.top.iter().zip(&self.v.root.top)) {
            let (a, b) = (a.get(), b.get());
            let mut both = a & b;
            while both != 0 {
                let before = |bits: u64| (bits & !both & (both - 1)).count_ones() as usize;
                if let (Some(x), Some(y)) = (ours.get(i + before(a)), theirs.get(j + before(b))) {
                    self.add(64 * word + both.trailing_zeros(), x.widen(), y.widen());
                }
                both &= both - 1;
            }
            i += a.count_ones() as usize;
            j += b.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn add_short(&mut self, i: usize, j: usize) {
        self.add_keyed(self.u.root.short_keys.as_slice()[i].get().into(), i, j);
    }

    #[inline(always)]
    fn add_long(&mut self, i: usize, j: usize) {
        let [ours, theirs] = [self.u, self.v].map(|view| view.root.short_keys.as_slice().len());
        self.add_keyed(self.u.root.long_keys.as_slice()[i].get(), ours + i, theirs + j);
    }

    #[inline(always)]
    fn add_keyed(&mut self, rank: Rank, i: usize, j: usize) {
        if let (Some(x), Some(y)) =
            (self.u.root.key_distances.get(i), self.v.root.key_distances.get(j))
        {
            self.add(rank, x, y);
        }
    }

    #[inline(always)]
    fn add(&mut self, rank: Rank, ours: u64, theirs: u64) {
        self.so_far = (self.step)(self.so_far, rank, ours.saturating_add(theirs));
    }
}

//! The intersection of two hub labels with vector instructions.
//!
//! A plain merge branches on every comparison, and the processor mispredicts about half of those. Here
//! the shared top hubs are found with bit operations, and keys are compared 32 bytes against 32.

#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
mod processor;

pub(super) use processor::is_supported;

use super::label::HubRef;
use crate::archive::{Number, U64, with_slice};
use crate::distance::INFINITY;

const BLOCK: usize = 32;

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn distance(u: &HubRef, v: &HubRef) -> u64 {
    let ByTop { mut best, gap } = with_slice!(u.root.top_distances, |ours| {
        with_slice!(v.root.top_distances, |theirs| by_top(&u.root.top, ours, &v.root.top, theirs))
    });
    // Most pairs are too far apart to share a keyed hub.
    if gap > u.root.reach.get().saturating_add(v.root.reach.get()) {
        return best;
    }
    let [ours, theirs] =
        [u, v].map(|label| Keys::new(label.root.short_keys.as_slice(), label.bytes));
    matches(ours, theirs, |i, j| best = best.min(u.through_key(i, v, j)));
    let before = [ours.keys.len(), theirs.keys.len()];
    let [ours, theirs] =
        [u, v].map(|label| Keys::new(label.root.long_keys.as_slice(), label.bytes));
    matches(ours, theirs, |i, j| best = best.min(u.through_key(before[0] + i, v, before[1] + j)));
    best
}

/// What the shared top hubs say.
struct ByTop {
    /// The shortest path through one.
    best: u64,
    /// The widest difference of the distances to one, which the true distance cannot be below.
    gap: u64,
}

/// Some of a label's top distances, with a bit for each that belongs to a shared hub.
#[derive(Clone, Copy, Default)]
struct Window {
    first: usize,
    len: u32,
    is_shared: u64,
}

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn by_top(
    our_bits: &[U64; 4],
    ours: &[impl Number],
    their_bits: &[U64; 4],
    theirs: &[impl Number],
) -> ByTop {
    let (mut best, mut gap) = (INFINITY, 0);
    let mut drain = |[mut a, mut b]: [Window; 2]| {
        let (ours, theirs) =
            (ours.get(a.first..).unwrap_or_default(), theirs.get(b.first..).unwrap_or_default());
        while a.is_shared != 0 {
            let [i, j] = [a, b].map(|window| window.is_shared.trailing_zeros() as usize);
            let (Some(x), Some(y)) = (ours.get(i), theirs.get(j)) else { break };
            best = best.min(x.widen().saturating_add(y.widen()));
            gap = gap.max(x.widen().abs_diff(y.widen()));
            a.is_shared &= a.is_shared - 1;
            b.is_shared &= b.is_shared.wrapping_sub(1);
        }
        [a, b]
            .map(|window| Window { first: window.first + window.len as usize, ..Window::default() })
    };
    let mut windows = [Window::default(); 2];
    for (a, b) in our_bits.iter().zip(their_bits) {
        let words = [a.get(), b.get()];
        // Nearly always, all four words fit in one window.
        if (windows[0].len + words[0].count_ones()).max(windows[1].len + words[1].count_ones()) > 64
        {
            windows = drain(windows);
        }
        for (window, word) in windows.iter_mut().zip(words) {
            window.is_shared |=
                processor::extract(words[0] & words[1], word).wrapping_shl(window.len);
            window.len += word.count_ones();
        }
    }
    drain(windows);
    ByTop { best, gap }
}

/// Ascending keys of two or four bytes.
#[derive(Clone, Copy)]
struct Keys<'a, K> {
    keys: &'a [K],
    /// The label from the first key on. Its root follows them, so the last block can be read whole.
    onward: &'a [u8],
}

impl<'a, K: Number> Keys<'a, K> {
    const LANES: usize = BLOCK / size_of::<K>();

    /// `keys` lie inside `label`.
    #[inline(always)]
    fn new(keys: &'a [K], label: &'a [u8]) -> Self {
        let start = keys.as_ptr().addr().wrapping_sub(label.as_ptr().addr());
        Self { keys, onward: label.get(start..).unwrap_or_default() }
    }

    #[inline(always)]
    fn block(self, first: usize) -> Option<Block<'a>> {
        let count = self.keys.len().checked_sub(first + 1)?.min(Self::LANES - 1) + 1;
        Some(Block {
            bytes: self.onward.get(first * size_of::<K>()..)?.first_chunk()?,
            is_key: (u32::MAX >> (BLOCK - count * size_of::<K>())) & Self::FIRST_BYTES,
            last: self.keys[first + count - 1].widen(),
        })
    }

    /// A bit for the first byte of each lane.
    const FIRST_BYTES: u32 = u32::MAX / ((1 << size_of::<K>()) - 1);
}

struct Block<'a> {
    bytes: &'a [u8; BLOCK],
    /// A bit for the first byte of each lane that holds a key. The others hold what follows them.
    is_key: u32,
    last: u64,
}

/// Visits the positions of the keys that both lists have, in ascending order.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn matches<K: Number>(ours: Keys<K>, theirs: Keys<K>, mut visit: impl FnMut(usize, usize)) {
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (ours.block(i), theirs.block(j)) {
        let mut suspects = processor::shared::<K>(a.bytes, b.bytes) & a.is_key;
        while suspects != 0 {
            let at = suspects.trailing_zeros() as usize;
            let key = ours.keys[i + at / size_of::<K>()].widen();
            let positions = processor::equal_to::<K>(b.bytes, key) & b.is_key;
            if positions != 0 {
                visit(
                    i + at / size_of::<K>(),
                    j + positions.trailing_zeros() as usize / size_of::<K>(),
                );
            }
            suspects &= suspects - 1;
        }
        i += Keys::<K>::LANES * usize::from(a.last <= b.last);
        j += Keys::<K>::LANES * usize::from(b.last <= a.last);
    }
}

//! The vector scan of two top arrays: their least sum and their widest difference.
//!
//! One loop serves all widths. It is compiled twice, for any processor and for AVX2, and the
//! faster one that the processor supports is picked at run time. On aarch64 the first has vectors too.

use crate::distance::INFINITY;

/// A label's distances to top-level centers.
#[derive(Clone, Copy)]
pub(crate) struct TopArray<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) width: u8,
    /// The slot of the first.
    pub(super) first: u32,
}

/// What the top-level centers of two labels say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scan {
    /// The least `d(u,w) + d(v,w)`, or [`INFINITY`].
    pub(crate) sum: u64,
    /// The greatest `|d(u,w) - d(v,w)|`.
    pub(crate) gap: u64,
}

impl Scan {
    /// Whether no lower-level center can give a shorter route, given each end's distance to the top
    /// level: the route is exact, or the ends are too far apart to share such a center.
    #[inline(always)]
    pub(crate) fn leaves_no_room(self, ours: u64, theirs: u64) -> bool {
        self.gap >= self.sum.min(ours.saturating_add(theirs))
    }
}

#[inline]
#[allow(unsafe_code)]
pub(crate) fn scan(u: TopArray, v: TopArray) -> Scan {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor was just seen to support AVX2, which is all that this call needs.
        return unsafe { scan_avx2(u, v) };
    }
    scan_portable(u, v)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn scan_avx2(u: TopArray, v: TopArray) -> Scan {
    scan_any_widths(u, v)
}

#[inline(never)]
pub(super) fn scan_portable(u: TopArray, v: TopArray) -> Scan {
    scan_any_widths(u, v)
}

#[inline(always)]
fn scan_any_widths(u: TopArray, v: TopArray) -> Scan {
    if u.first != v.first {
        return Scan { sum: INFINITY, gap: 0 };
    }
    let (narrow, wide) = if u.width <= v.width { (u, v) } else { (v, u) };
    let (a, b) = (narrow.bytes, wide.bytes);
    match (narrow.width, wide.width) {
        (1, 1) => scan_lanes::<u8, u8>(a, b),
        (1, 2) => scan_lanes::<u8, u16>(a, b),
        (1, 4) => scan_lanes::<u8, u32>(a, b),
        (1, _) => scan_lanes::<u8, u64>(a, b),
        (2, 2) => scan_lanes::<u16, u16>(a, b),
        (2, 4) => scan_lanes::<u16, u32>(a, b),
        (2, _) => scan_lanes::<u16, u64>(a, b),
        (4, 4) => scan_lanes::<u32, u32>(a, b),
        (4, _) => scan_lanes::<u32, u64>(a, b),
        _ => scan_lanes::<u64, u64>(a, b),
    }
}

const LANES: usize = 16;

#[inline(always)]
fn scan_lanes<A: Lane, B: Lane + From<A>>(a: &[u8], b: &[u8]) -> Scan {
    let len = (a.len() / size_of::<A>()).min(b.len() / size_of::<B>());
    let (mut sums, mut gaps) = ([B::ABSENT; LANES], [B::ZERO; LANES]);
    let mut take = |first: usize, count: usize| {
        let a = &a[first * size_of::<A>()..][..count * size_of::<A>()];
        let b = &b[first * size_of::<B>()..][..count * size_of::<B>()];
        for lane in 0..count {
            let (x, y) = (A::read(a, lane), B::read(b, lane));
            let is_absent = (x == A::ABSENT) | (y == B::ABSENT);
            let x = B::from(x);
            sums[lane] = sums[lane].min(if is_absent { B::ABSENT } else { x.sum(y) });
            gaps[lane] = gaps[lane].max(if is_absent { B::ZERO } else { x.gap(y) });
        }
    };
    if len < LANES {
        take(0, len);
    } else {
        // The last step overlaps the one before it, which changes no minimum or maximum.
        for step in 0..len.div_ceil(LANES) {
            take((step * LANES).min(len - LANES), LANES);
        }
    }
    let sum = sums.into_iter().fold(B::ABSENT, B::min);
    let gap = gaps.into_iter().fold(B::ZERO, B::max);
    Scan { sum: if sum == B::ABSENT { INFINITY } else { sum.into() }, gap: gap.into() }
}

trait Lane: Copy + Ord + Into<u64> {
    const ZERO: Self;
    const ABSENT: Self;
    fn read(bytes: &[u8], index: usize) -> Self;
    fn sum(self, other: Self) -> Self;
    fn gap(self, other: Self) -> Self;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            const ZERO: Self = 0;
            const ABSENT: Self = Self::MAX;

            #[inline(always)]
            fn read(bytes: &[u8], index: usize) -> Self {
                Self::from_le_bytes(bytes.as_chunks().0[index])
            }

            #[inline(always)]
            fn sum(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn gap(self, other: Self) -> Self {
                self.abs_diff(other)
            }
        }
    )*};
}

lanes!(u8, u16, u32, u64);

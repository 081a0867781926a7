//! The three loops over narrow entries, in vector instructions: AVX2 on x86-64, and NEON on aarch64.
//!
//! Sums wrap around, which only the entries of a damaged label can make them do.

#![allow(
    unsafe_code,
    reason = "vector instructions take pointers, and need a check of the processor"
)]

use super::label::NARROW_NO_PATH;
use crate::archive::U32;

/// A few entries in one register. Each method is safe only on a processor that has the instructions.
trait Vector<const LANES: usize>: Copy {
    unsafe fn load(entries: &[U32; LANES]) -> Self;
    unsafe fn store(self, entries: &mut [U32; LANES]);
    unsafe fn splat(value: u32) -> Self;
    /// In each lane, the lesser of this and `a + b`.
    unsafe fn or_sum(self, a: Self, b: Self) -> Self;
}

impl Vector<1> for u32 {
    #[inline(always)]
    unsafe fn load(entries: &[U32; 1]) -> Self {
        entries[0].get()
    }

    #[inline(always)]
    unsafe fn store(self, entries: &mut [U32; 1]) {
        entries[0] = self.into();
    }

    #[inline(always)]
    unsafe fn splat(value: u32) -> Self {
        value
    }

    #[inline(always)]
    unsafe fn or_sum(self, a: Self, b: Self) -> Self {
        self.min(a.wrapping_add(b))
    }
}

/// Implements [`Vector`] from the names of its instructions.
macro_rules! vector {
    ($vector:ty, $lanes:literal, $splat:ident, $add:ident, $min:ident) => {
        impl Vector<$lanes> for $vector {
            #[inline(always)]
            unsafe fn load(entries: &[U32; $lanes]) -> Self {
                // SAFETY: the array is one register long, and is read at any alignment.
                unsafe { entries.as_ptr().cast::<Self>().read_unaligned() }
            }

            #[inline(always)]
            unsafe fn store(self, entries: &mut [U32; $lanes]) {
                // SAFETY: as in `load`.
                unsafe { entries.as_mut_ptr().cast::<Self>().write_unaligned(self) }
            }

            #[inline(always)]
            unsafe fn splat(value: u32) -> Self {
                // SAFETY: the caller has checked the processor.
                unsafe { $splat(value as _) }
            }

            #[inline(always)]
            unsafe fn or_sum(self, a: Self, b: Self) -> Self {
                // SAFETY: as in `splat`.
                unsafe { $min(self, $add(a, b)) }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m256i, _mm256_add_epi32, _mm256_min_epu32, _mm256_set1_epi32};
#[cfg(target_arch = "x86_64")]
vector!(__m256i, 8, _mm256_set1_epi32, _mm256_add_epi32, _mm256_min_epu32);

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use std::arch::aarch64::{uint32x4_t, vaddq_u32, vdupq_n_u32, vminq_u32};
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
vector!(uint32x4_t, 4, vdupq_n_u32, vaddq_u32, vminq_u32);

/// Calls a loop with the widest vectors that the processor has, and that `$len` entries fill.
macro_rules! widest {
    ($len:expr, $work:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        if $len >= 8 && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor was just seen to have AVX2.
            return crate::system::vectorized(#[inline(always)] || unsafe { $work::<8, __m256i>($($argument),*) });
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if $len >= 4 {
            // SAFETY: every aarch64 processor has NEON.
            return unsafe { $work::<4, uint32x4_t>($($argument),*) };
        }
        // SAFETY: plain numbers need no special instructions.
        unsafe { $work::<1, u32>($($argument),*) }
    }};
}

/// The least sum of two entries at one position, in arrays of one length.
#[inline(always)]
pub(super) fn least_sum(ours: &[U32], theirs: &[U32]) -> u32 {
    widest!(ours.len(), least_sum_with(ours, theirs))
}

/// Lowers each entry to `distance` plus the `onward` one.
#[inline(always)]
pub(super) fn lower(entries: &mut [U32], distance: u32, onward: &[U32]) {
    let len = entries.len().min(onward.len());
    widest!(len, lower_with(&mut entries[..len], distance, &onward[..len]))
}

/// The same for each of `distances` with its own line of onward entries. The lines follow each other.
#[inline(always)]
pub(crate) fn lower_by_lines(entries: &mut [U32], distances: &[U32], lines: &[U32]) {
    widest!(entries.len(), lower_by_lines_with(entries, distances, lines))
}

/// The last vector overlaps the one before it, so no entries are left over. The same goes for the next loop.
#[inline(always)]
unsafe fn least_sum_with<const N: usize, V: Vector<N>>(ours: &[U32], theirs: &[U32]) -> u32 {
    let (Some(a), Some(b)) = (ours.last_chunk(), theirs.last_chunk()) else {
        return NARROW_NO_PATH;
    };
    let mut lanes = [U32::from(0); N];
    // SAFETY: the caller has checked the processor.
    unsafe {
        let mut least = V::splat(NARROW_NO_PATH).or_sum(V::load(a), V::load(b));
        for (a, b) in ours.as_chunks().0.iter().zip(theirs.as_chunks().0) {
            least = least.or_sum(V::load(a), V::load(b));
        }
        least.store(&mut lanes);
    }
    lanes.into_iter().fold(u32::MAX, |least, lane| least.min(lane.get()))
}

#[inline(always)]
unsafe fn lower_with<const N: usize, V: Vector<N>>(
    entries: &mut [U32],
    distance: u32,
    onward: &[U32],
) {
    // SAFETY: the caller has checked the processor.
    unsafe {
        let distance = V::splat(distance);
        if let (Some(own), Some(onward)) = (entries.last_chunk_mut(), onward.last_chunk()) {
            V::load(own).or_sum(distance, V::load(onward)).store(own);
        }
        for (own, onward) in entries.as_chunks_mut().0.iter_mut().zip(onward.as_chunks().0) {
            V::load(own).or_sum(distance, V::load(onward)).store(own);
        }
    }
}

#[inline(always)]
unsafe fn lower_by_lines_with<const N: usize, V: Vector<N>>(
    entries: &mut [U32],
    distances: &[U32],
    lines: &[U32],
) {
    // SAFETY: the caller has checked the processor.
    unsafe {
        match entries.len() / N {
            ..4 => lower_in_tiles::<N, 1, V>(entries, distances, lines),
            _ => lower_in_tiles::<N, 4, V>(entries, distances, lines),
        }
    }
}

/// A *tile* of `T` vectors stays in registers through all lines. The last tile overlaps the one before it.
#[inline(always)]
unsafe fn lower_in_tiles<const N: usize, const T: usize, V: Vector<N>>(
    entries: &mut [U32],
    distances: &[U32],
    lines: &[U32],
) {
    let width = entries.len();
    for start in (0..width).step_by(T * N).map(|start| start.min(width - T * N)) {
        let Some(tile) = entries[start..].as_chunks_mut().0.first_chunk_mut::<T>() else { break };
        // SAFETY: the caller has checked the processor.
        unsafe {
            let mut least = [V::splat(0); T];
            for at in 0..T {
                least[at] = V::load(&tile[at]);
            }
            for (line, distance) in distances.iter().enumerate() {
                let onward = lines[line * width + start..][..T * N].as_chunks().0;
                let distance = V::splat(distance.get());
                for at in 0..T {
                    least[at] = least[at].or_sum(distance, V::load(&onward[at]));
                }
            }
            for at in 0..T {
                least[at].store(&mut tile[at]);
            }
        }
    }
}

//! The three loops over narrow entries, in vector instructions: AVX2 on x86-64, and NEON on aarch64.
//!
//! Sums wrap around, which only the entries of a damaged label can make them do.

#![allow(
    unsafe_code,
    reason = "vector instructions take pointers, and need a check of the processor"
)]

use std::ops::Range;

use super::label::NARROW_NO_PATH;
use crate::archive::U32;
use crate::system::prefetch;

/// A few entries in one register. Each method is safe only on a processor that has the instructions.
trait Vector<const LANES: usize>: Copy {
    unsafe fn load(entries: &[U32; LANES]) -> Self;
    unsafe fn store(self, entries: &mut [U32; LANES]);
    unsafe fn splat(value: u32) -> Self;
    /// In each lane, the lesser of this and `a + b`.
    unsafe fn or_sum(self, a: Self, b: Self) -> Self;
    /// The least lane.
    unsafe fn least(self) -> u32;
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

    #[inline(always)]
    unsafe fn least(self) -> u32 {
        self
    }
}

/// Implements [`Vector`] from the names of its instructions.
macro_rules! vector {
    ($vector:ty, $lanes:literal, $splat:ident, $add:ident, $min:ident, $least:ident) => {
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

            #[inline(always)]
            unsafe fn least(self) -> u32 {
                // SAFETY: as in `splat`.
                unsafe { $least(self) }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
#[cfg(target_arch = "x86_64")]
vector!(__m256i, 8, _mm256_set1_epi32, _mm256_add_epi32, _mm256_min_epu32, least_of_eight);

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn least_of_eight(all: __m256i) -> u32 {
    let four = _mm_min_epu32(_mm256_castsi256_si128(all), _mm256_extracti128_si256::<1>(all));
    let two = _mm_min_epu32(four, _mm_srli_si128::<8>(four));
    _mm_cvtsi128_si32(_mm_min_epu32(two, _mm_srli_si128::<4>(two))) as u32
}

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use std::arch::aarch64::{uint32x4_t, vaddq_u32, vdupq_n_u32, vminq_u32, vminvq_u32};
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
vector!(uint32x4_t, 4, vdupq_n_u32, vaddq_u32, vminq_u32, vminvq_u32);

/// Calls a loop with the widest vectors that the processor has, and that `$len` entries fill.
macro_rules! widest {
    ($len:expr, $work:ident $(::<$rows:ident>)?($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        if $len >= 8 && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor was just seen to have AVX2.
            return unsafe { crate::system::with_avx2(#[inline(always)] move || $work::<8, __m256i $(, $rows)?>($($argument),*)) };
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if $len >= 4 {
            // SAFETY: every aarch64 processor has NEON.
            return unsafe { $work::<4, uint32x4_t $(, $rows)?>($($argument),*) };
        }
        // SAFETY: plain numbers need no special instructions.
        unsafe { $work::<1, u32 $(, $rows)?>($($argument),*) }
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

/// The same for some `columns` of several rows of `cells`. Each row has its own `distances`, one for each line of onward
/// entries. The rows follow each other, and so do the lines.
#[inline(always)]
pub(crate) fn lower_by_lines<const ROWS: usize>(
    cells: &mut [U32],
    columns: Range<usize>,
    distances: [&[U32]; ROWS],
    lines: &[U32],
) {
    widest!(columns.len(), lower_by_lines_with::<ROWS>(cells, columns, distances, lines))
}

/// The last vector overlaps the one before it, so no entries are left over. The same goes for the next loop.
#[inline(always)]
unsafe fn least_sum_with<const N: usize, V: Vector<N>>(ours: &[U32], theirs: &[U32]) -> u32 {
    let theirs = &theirs[..ours.len()];
    let (Some(a), Some(b)) = (ours.last_chunk(), theirs.last_chunk()) else {
        return NARROW_NO_PATH;
    };
    // SAFETY: the caller has checked the processor.
    unsafe {
        let mut least = V::splat(NARROW_NO_PATH).or_sum(V::load(a), V::load(b));
        for (a, b) in ours.as_chunks().0.iter().zip(theirs.as_chunks().0) {
            least = least.or_sum(V::load(a), V::load(b));
        }
        least.least()
    }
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
unsafe fn lower_by_lines_with<const N: usize, V: Vector<N>, const ROWS: usize>(
    cells: &mut [U32],
    columns: Range<usize>,
    distances: [&[U32]; ROWS],
    lines: &[U32],
) {
    // SAFETY: the caller has checked the processor.
    unsafe {
        match (ROWS, columns.len() / N) {
            (1, 4..) => lower_in_tiles::<N, V, ROWS, 4>(cells, columns, distances, lines),
            (_, 2..) => lower_in_tiles::<N, V, ROWS, 2>(cells, columns, distances, lines),
            _ => lower_in_tiles::<N, V, ROWS, 1>(cells, columns, distances, lines),
        }
    }
}

/// A *tile* of `T` vectors in each row stays in registers through all lines. The last tile overlaps the one before it.
#[inline(always)]
unsafe fn lower_in_tiles<const N: usize, V: Vector<N>, const ROWS: usize, const T: usize>(
    cells: &mut [U32],
    columns: Range<usize>,
    distances: [&[U32]; ROWS],
    lines: &[U32],
) {
    let (row_len, width, count) = (cells.len() / ROWS, columns.len(), distances[0].len());
    let distances = distances.map(|it| &it[..count]);
    for start in (0..width).step_by(T * N).map(|start| start.min(width - T * N)) {
        let tile = |row: usize| {
            let first = row * row_len + columns.start + start;
            first..first + T * N
        };
        // SAFETY: the caller has checked the processor.
        unsafe {
            let mut least = [[V::splat(0); T]; ROWS];
            for row in 0..ROWS {
                for (least, cells) in least[row].iter_mut().zip(cells[tile(row)].as_chunks().0) {
                    *least = V::load(cells);
                }
            }
            for line in 0..count {
                let onward = lines[line * width + start..][..T * N].as_chunks().0;
                // The lines are too far apart for the processor to foresee the next tile.
                prefetch(onward.as_ptr().wrapping_add(2 * T));
                for row in 0..ROWS {
                    let distance = V::splat(distances[row][line].get());
                    for at in 0..T {
                        least[row][at] = least[row][at].or_sum(distance, V::load(&onward[at]));
                    }
                }
            }
            for row in 0..ROWS {
                for (least, cells) in least[row].iter().zip(cells[tile(row)].as_chunks_mut().0) {
                    least.store(cells);
                }
            }
        }
    }
}

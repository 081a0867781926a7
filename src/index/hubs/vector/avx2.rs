//! The steps of the intersection that are particular to x86-64. A mask has a bit for each byte.

use std::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_loadu_si256, _mm256_movemask_epi8,
    _mm256_or_si256, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_setzero_si256, _mm256_slli_epi32,
    _mm256_srli_epi32, _pext_u64,
};

use super::BLOCK;

#[inline(always)]
pub(crate) fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// For each set bit of `all`, in order, whether `some` has it too.
#[inline]
#[target_feature(enable = "bmi2")]
pub(super) fn extract(some: u64, all: u64) -> u64 {
    _pext_u64(some, all)
}

/// The mask of the keys of `ours` that are anywhere in `theirs`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn shared<K>(ours: &[u8; BLOCK], theirs: &[u8; BLOCK]) -> u32 {
    let (lanes, mut found) = (load(ours), _mm256_setzero_si256());
    // Four bytes are the cheapest to spread over a vector. Short keys then go in pairs, and meet
    // the lanes of the other parity once those are swapped.
    let (swapped, mut found_swapped) = (swap_pairs(lanes), found);
    for word in theirs.as_chunks().0 {
        let keys = _mm256_set1_epi32(i32::from_le_bytes(*word));
        found = _mm256_or_si256(found, equal::<K>(lanes, keys));
        if size_of::<K>() == 2 {
            found_swapped = _mm256_or_si256(found_swapped, equal::<K>(swapped, keys));
        }
    }
    _mm256_movemask_epi8(_mm256_or_si256(found, swap_pairs(found_swapped))) as u32
}

/// The mask of the keys that are `key`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn equal_to<K>(keys: &[u8; BLOCK], key: u64) -> u32 {
    let key = if size_of::<K>() == 2 {
        _mm256_set1_epi16(key as i16)
    } else {
        _mm256_set1_epi32(key as i32)
    };
    _mm256_movemask_epi8(equal::<K>(load(keys), key)) as u32
}

#[inline]
#[target_feature(enable = "avx2")]
fn equal<K>(a: __m256i, b: __m256i) -> __m256i {
    if size_of::<K>() == 2 { _mm256_cmpeq_epi16(a, b) } else { _mm256_cmpeq_epi32(a, b) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn swap_pairs(lanes: __m256i) -> __m256i {
    _mm256_or_si256(_mm256_slli_epi32::<16>(lanes), _mm256_srli_epi32::<16>(lanes))
}

#[inline]
#[target_feature(enable = "avx2")]
#[allow(unsafe_code)]
fn load(bytes: &[u8; BLOCK]) -> __m256i {
    // SAFETY: the reference holds the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

//! Matches two lists of keys with AVX2, a block of 32 bytes against a block.
//!
//! Far vertices share no keyed hub, so the work is to show that quickly and without a branch that
//! hangs on each key.

use std::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_loadu_si256, _mm256_movemask_epi8,
    _mm256_or_si256, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_setzero_si256,
};

use crate::archive::Number;

const BLOCK: usize = 32;

#[inline(always)]
pub(super) fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
}

/// Ascending keys of two or four bytes.
#[derive(Clone, Copy)]
pub(super) struct Keys<'a, K> {
    keys: &'a [K],
    /// The label from the first key on. Its root follows them, so the last block can be read whole.
    onward: &'a [u8],
}

impl<'a, K: Number> Keys<'a, K> {
    const LANES: usize = BLOCK / size_of::<K>();

    /// `keys` lie inside `label`.
    #[inline(always)]
    pub(super) fn new(keys: &'a [K], label: &'a [u8]) -> Self {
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

/// Visits the places of the keys that both lists have, in ascending order.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn matches<K: Number>(
    ours: Keys<K>,
    theirs: Keys<K>,
    mut visit: impl FnMut(usize, usize),
) {
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (ours.block(i), theirs.block(j)) {
        let (lanes, mut found) = (load(a.bytes), _mm256_setzero_si256());
        for lane in b.bytes.chunks_exact(size_of::<K>()) {
            found = _mm256_or_si256(found, equal_to(lanes, lane));
        }
        let mut suspects = _mm256_movemask_epi8(found) as u32 & a.is_key;
        while suspects != 0 {
            let at = suspects.trailing_zeros() as usize;
            let same = equal_to(load(b.bytes), &a.bytes[at..at + size_of::<K>()]);
            let places = _mm256_movemask_epi8(same) as u32 & b.is_key;
            if places != 0 {
                visit(
                    i + at / size_of::<K>(),
                    j + places.trailing_zeros() as usize / size_of::<K>(),
                );
            }
            suspects &= suspects - 1;
        }
        i += Keys::<K>::LANES * usize::from(a.last <= b.last);
        j += Keys::<K>::LANES * usize::from(b.last <= a.last);
    }
}

/// All ones in the lanes that hold `key`.
#[inline]
#[target_feature(enable = "avx2")]
fn equal_to(lanes: __m256i, key: &[u8]) -> __m256i {
    match *key {
        [a, b] => _mm256_cmpeq_epi16(lanes, _mm256_set1_epi16(i16::from_le_bytes([a, b]))),
        [a, b, c, d] => {
            _mm256_cmpeq_epi32(lanes, _mm256_set1_epi32(i32::from_le_bytes([a, b, c, d])))
        }
        _ => _mm256_setzero_si256(),
    }
}

#[inline]
#[target_feature(enable = "avx2")]
#[allow(unsafe_code)]
fn load(bytes: &[u8; BLOCK]) -> __m256i {
    // SAFETY: the reference holds the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

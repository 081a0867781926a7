//! The steps of the intersection that are particular to aarch64. A mask has a bit for each byte.

use std::arch::aarch64::{
    uint8x16_t, uint8x16x2_t, vandq_u8, vceqq_u16, vceqq_u32, vdupq_n_u8, vdupq_n_u16, vdupq_n_u32,
    vdupq_n_u64, vgetq_lane_u32, vld1q_u8_x2, vorrq_u8, vpaddq_u8, vreinterpretq_u8_u16,
    vreinterpretq_u8_u32, vreinterpretq_u8_u64, vreinterpretq_u16_u8, vreinterpretq_u32_u8,
};

use super::BLOCK;

#[inline(always)]
pub(crate) fn is_supported() -> bool {
    std::arch::is_aarch64_feature_detected!("neon")
}

/// For each set bit of `all`, in order, whether `some` has it too. `some` has no other bits.
#[inline]
pub(super) fn extract(mut some: u64, all: u64) -> u64 {
    let mut bits = 0;
    while some != 0 {
        bits |= 1 << (all & !some & (some - 1)).count_ones();
        some &= some - 1;
    }
    bits
}

/// The mask of the keys of `ours` that are anywhere in `theirs`.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn shared<K>(ours: &[u8; BLOCK], theirs: &[u8; BLOCK]) -> u32 {
    let (lanes, mut low, mut high) = (load(ours), vdupq_n_u8(0), vdupq_n_u8(0));
    for bytes in theirs.chunks_exact(size_of::<K>()) {
        let key = bytes.iter().rfold(0, |key, &byte| key << 8 | u64::from(byte));
        low = vorrq_u8(low, equal::<K>(lanes.0, key));
        high = vorrq_u8(high, equal::<K>(lanes.1, key));
    }
    mask(low, high)
}

/// The mask of the keys that are `key`.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn equal_to<K>(keys: &[u8; BLOCK], key: u64) -> u32 {
    let lanes = load(keys);
    mask(equal::<K>(lanes.0, key), equal::<K>(lanes.1, key))
}

#[inline]
#[target_feature(enable = "neon")]
fn equal<K>(lanes: uint8x16_t, key: u64) -> uint8x16_t {
    if size_of::<K>() == 2 {
        vreinterpretq_u8_u16(vceqq_u16(vreinterpretq_u16_u8(lanes), vdupq_n_u16(key as u16)))
    } else {
        vreinterpretq_u8_u32(vceqq_u32(vreinterpretq_u32_u8(lanes), vdupq_n_u32(key as u32)))
    }
}

/// Each byte keeps its own bit of eight, and three rounds of adding pairs gather those.
#[inline]
#[target_feature(enable = "neon")]
fn mask(low: uint8x16_t, high: uint8x16_t) -> u32 {
    let bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let pairs = vpaddq_u8(vandq_u8(low, bits), vandq_u8(high, bits));
    let fours = vpaddq_u8(pairs, pairs);
    vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
}

#[inline]
#[target_feature(enable = "neon")]
#[allow(unsafe_code)]
fn load(bytes: &[u8; BLOCK]) -> uint8x16x2_t {
    // SAFETY: the reference holds the 32 bytes that are read, and the load needs no alignment.
    unsafe { vld1q_u8_x2(bytes.as_ptr()) }
}

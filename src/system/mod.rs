//! The machine: its threads, its room and its caches.

pub(crate) mod fork;
#[cfg(target_os = "linux")]
mod limits;
pub(crate) mod parallel;
mod room;
pub(crate) mod tick;

pub(crate) use room::{MemoryBudget, available_disk, available_memory};

/// The bytes in a line of the processor's cache.
pub(crate) const CACHE_LINE: usize = 64;

/// Starts loading the cache line at `address`, which need not be valid.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that never faults, and SSE is part of every x86-64 processor.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch is a hint that never faults, and changes no register.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// Runs `work`, compiled for AVX2 if the processor has that. aarch64 always has its vectors.
///
/// Only code that is inlined gains, so mark `work` and what it calls with `#[inline(always)]`.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor was just seen to support AVX2, which is all that this call needs.
        return unsafe { with_avx2(work) };
    }
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
pub(crate) fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

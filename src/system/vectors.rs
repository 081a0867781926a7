//! The widest vector instructions that the processor has.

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
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

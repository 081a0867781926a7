//! A clock that is quick enough to read before every query, and that all processes share.

use std::time::Duration;

/// A number that changes every few milliseconds.
#[inline(always)]
pub(crate) fn tick() -> u64 {
    // This clock takes a few nanoseconds, since it only reads what the kernel's timer last wrote.
    #[cfg(target_os = "linux")]
    {
        let now = rustix::time::clock_gettime(rustix::time::ClockId::RealtimeCoarse);
        (now.tv_sec as u64) << 10 | now.tv_nsec as u64 >> 20
    }
    #[cfg(not(target_os = "linux"))]
    std::time::UNIX_EPOCH.elapsed().map_or(0, |now| now.as_millis() as u64 / 8)
}

/// Returns once the tick `past` is over.
pub(crate) fn wait_out(past: u64) {
    // The bound is for a clock that stands still, as some test tools make it.
    for _ in (0..500).take_while(|_| tick() == past) {
        std::thread::sleep(Duration::from_micros(200));
    }
}

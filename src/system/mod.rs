//! The machine: its threads, its room and its caches.

pub(crate) mod fork;
#[cfg(target_os = "linux")]
mod limits;
pub(crate) mod parallel;
mod prefetch;
mod room;
pub(crate) mod tick;
mod vectors;

pub(crate) use prefetch::prefetch;
pub(crate) use room::{Allotment, available_disk, available_memory};
pub(crate) use vectors::vectorized;

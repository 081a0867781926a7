//! What this machine has room for.

use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use sysinfo::System;

use crate::error::{Error, ErrorKind, Result};

/// The bytes of memory that this process could still have, within every limit that is set on it.
pub(crate) fn available_memory() -> u64 {
    #[cfg(target_os = "linux")]
    let limited = super::limits::room(Path::new("/"));
    #[cfg(not(target_os = "linux"))]
    let limited = None;
    free_memory().into_iter().chain(limited).min().unwrap_or(u64::MAX)
}

fn free_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    // What macOS calls available includes the pages that other programs are using.
    let free = if cfg!(target_os = "macos") {
        system.total_memory().saturating_sub(system.used_memory())
    } else {
        system.available_memory()
    };
    // Systems that cannot tell report zero.
    (system.total_memory() > 0).then_some(free)
}

/// The bytes that can still be written to the file system holding `folder`.
pub(crate) fn available_disk(folder: &Path) -> u64 {
    fs4::available_space(folder).unwrap_or(u64::MAX)
}

/// The memory that one answer may still take. Asking the system is slow, so small answers do not.
pub(crate) struct MemoryBudget(Option<AtomicU64>);

impl MemoryBudget {
    /// For an answer that takes no more than `most` bytes, and perhaps far fewer.
    pub(crate) fn up_to(most: u64) -> Self {
        const SMALL: u64 = 16 << 20;
        // Growing vectors, and whoever gets the answer, need the other half.
        Self(
            (most > SMALL)
                .then(|| available_memory() / 2)
                .filter(|&room| room < most)
                .map(AtomicU64::new),
        )
    }

    /// Refuses `what` if it takes more bytes than there are.
    pub(crate) fn require(bytes: u64, what: &str) -> Result<()> {
        Self::up_to(bytes).take(bytes, what)
    }

    #[inline]
    pub(crate) fn take(&self, bytes: u64, what: &str) -> Result<()> {
        let Some(room) = &self.0 else { return Ok(()) };
        room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes)).map(drop).map_err(
            |_| {
                let message =
                    format!("{what} would not fit the free memory; ask for fewer at a time");
                Error::refused(ErrorKind::MemoryTooSmall, message)
            },
        )
    }
}

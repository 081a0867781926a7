//! What this machine has room for.

use std::path::Path;

use sysinfo::System;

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

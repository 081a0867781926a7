//! What this machine has room for.

use std::path::Path;

use sysinfo::System;

/// The bytes of memory that could be had now, within a container's limit if there is one.
pub(crate) fn available_memory() -> u64 {
    let Ok(mut system) = System::new() else { return u64::MAX };
    system.refresh_memory();
    let container =
        system.cgroup_limits().map(|limits| limits.total_memory.saturating_sub(limits.rss));
    // Systems that cannot tell report zero.
    [Some(system.available_memory()), container]
        .into_iter()
        .flatten()
        .filter(|&bytes| bytes > 0)
        .min()
        .unwrap_or(u64::MAX)
}

/// The bytes that can still be written to the file system holding `folder`.
pub(crate) fn available_disk(folder: &Path) -> u64 {
    fs4::available_space(folder).unwrap_or(u64::MAX)
}

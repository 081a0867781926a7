//! Settings of the whole process, which a library should leave alone.

/// glibc sets aside 64 MB of address space for each thread that calls its allocator even once, and
/// sled starts many. Ours is mimalloc, so under `ulimit -v` that would only take room from it.
pub(crate) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: this sets a number in glibc, and is called before any thread is started.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Ignores hangups from now on, and returns whether they were ignored before.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(crate) fn ignore_hangup() -> bool {
    // SAFETY: this installs no code of ours, so nothing can run at a bad moment.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN }
}

#[cfg(not(unix))]
pub(crate) fn ignore_hangup() -> bool {
    false
}

/// sled panics on some damaged files. The library turns that into an error, which says it better.
pub(crate) fn hide_caught_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("sled-0.")) {
            report(panic);
        }
    }));
}

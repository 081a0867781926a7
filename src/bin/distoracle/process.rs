//! Settings of the whole process, which a library should leave alone.

use crate::failure::{Failure, Outcome};

/// Starts the shared threads, by default one a core. Left to itself, rayon panics if it cannot.
pub(crate) fn start_threads(count: Option<u16>) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0).into());
    pool.build_global().map_err(|error| {
        Failure::Other(format!(
            "cannot start threads ({error}); raise the limit of memory or of processes (ulimit), or lower --threads"
        ))
    })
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

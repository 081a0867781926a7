//! Settings of the whole process, which a library should leave alone.

use crate::allocator;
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

/// Replaces two panics that are no faults of ours with errors.
pub(crate) fn explain_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        // A new thread found no room for its signal stack, and would abort the process.
        if file.ends_with("stack_overflow.rs") {
            allocator::exit();
        }
        // sled panics on some damaged files, which the library catches and reports.
        if !file.contains("sled-0.") {
            report(panic);
        }
    }));
}

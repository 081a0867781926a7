//! Keeps a forked child away from its parent's stores.
//!
//! A child has a copy of its parent's memory and open files, but none of its threads. sled would wait
//! for those threads for ever, and the child's copies of the files would keep their locks alive. So a
//! child learns that it is one, and loses those files at once.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// Whether this process was forked from one that had used a store.
#[inline(always)]
pub(crate) fn is_child() -> bool {
    IS_CHILD.load(Relaxed)
}

/// Runs `open`, which opens the file at `path`. No child that is forked later has that file open.
pub(crate) fn keep_from_children<T, E>(
    path: &Path,
    open: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    #[cfg(unix)]
    return unix::keep_from_children(path, open);
    #[cfg(not(unix))]
    (path, open()).1
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "only the C library can watch forks, and reach sled's descriptor")]
mod unix {
    use std::cell::RefCell;
    use std::ffi::CString;
    use std::mem::MaybeUninit;
    use std::os::fd::{AsRawFd, RawFd};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::sync::{Mutex, Once, PoisonError, RwLock, RwLockWriteGuard};

    use super::{IS_CHILD, Relaxed};
    use crate::system::parallel::lock;

    /// A descriptor that was open on `path`. It may have been closed since, and its number used again.
    struct Opened {
        descriptor: RawFd,
        path: CString,
    }

    /// Opening a file holds this for reading, and a fork for writing, so that no fork comes between.
    static OPENED: RwLock<Mutex<Vec<Opened>>> = RwLock::new(Mutex::new(Vec::new()));

    thread_local! {
        static FORKING: RefCell<Option<RwLockWriteGuard<'static, Mutex<Vec<Opened>>>>> =
            const { RefCell::new(None) };
    }

    pub(super) fn keep_from_children<T, E>(
        path: &Path,
        open: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        static WATCHING: Once = Once::new();
        WATCHING.call_once(|| {
            // SAFETY: the handlers are plain functions that live as long as this code does.
            _ = unsafe { libc::pthread_atfork(Some(before), Some(after), Some(in_child)) }
        });
        let no_fork = OPENED.read().unwrap_or_else(PoisonError::into_inner);
        // A file gets the lowest free descriptor. Looking through them all would be slow in a host that has thousands.
        let free = std::fs::File::open("/dev/null").map_or(0, |file| file.as_raw_fd());
        let outcome = open();
        let path = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        let on_path = |descriptors: &mut dyn Iterator<Item = RawFd>| -> Vec<_> {
            let all = descriptors.map(|descriptor| Opened { descriptor, path: path.clone() });
            all.filter(Opened::is_open).collect()
        };
        let mut found = on_path(&mut (free..).take(1));
        // Another thread has opened or closed a file meanwhile.
        if found.is_empty() && outcome.is_ok() {
            found = on_path(&mut all_descriptors());
        }
        let mut opened = lock(&no_fork);
        opened.retain(|one| {
            one.is_open() && found.iter().all(|new| new.descriptor != one.descriptor)
        });
        opened.extend(found);
        outcome
    }

    fn all_descriptors() -> impl Iterator<Item = RawFd> {
        let folder = if cfg!(target_os = "linux") { "/proc/self/fd" } else { "/dev/fd" };
        let all = std::fs::read_dir(folder).into_iter().flatten().flatten();
        all.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
    }

    impl Opened {
        fn is_open(&self) -> bool {
            let (mut own, mut named) = (MaybeUninit::uninit(), MaybeUninit::uninit());
            // SAFETY: each call fills its buffer if it returns 0, and fails on a closed descriptor.
            unsafe {
                libc::fstat(self.descriptor, own.as_mut_ptr()) == 0
                    && libc::stat(self.path.as_ptr(), named.as_mut_ptr()) == 0
                    && own.assume_init().st_dev == named.assume_init().st_dev
                    && own.assume_init().st_ino == named.assume_init().st_ino
            }
        }
    }

    extern "C" fn before() {
        let guard = OPENED.write().unwrap_or_else(PoisonError::into_inner);
        let _ = FORKING.try_with(|forking| forking.replace(Some(guard)));
    }

    extern "C" fn after() {
        let _ = FORKING.try_with(RefCell::take);
    }

    extern "C" fn in_child() {
        IS_CHILD.store(true, Relaxed);
        let Ok(Some(opened)) = FORKING.try_with(RefCell::take) else { return };
        for one in lock(&opened).iter().filter(|one| one.is_open()) {
            // SAFETY: the descriptor stays open, on another file, so its owner can still close it.
            unsafe {
                let nothing = libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY);
                libc::dup2(nothing, one.descriptor);
                libc::close(nothing);
            }
        }
    }
}

//! The package's allocator. Builds allocate much, and are faster with mimalloc (docs/benchmarks.md).

#![allow(unsafe_code, reason = "its settings are C calls")]

use std::ffi::c_long;

use libmimalloc_sys::{mi_option_get, mi_option_set, mi_option_t};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const PURGE_DELAY: mi_option_t = 15;

/// While it lives, memory is given back at once and in small pages, as a limit on memory needs. The
/// process is the user's, so its settings are then put back.
pub struct Thrift {
    purge_delay: c_long,
    had_huge_pages: bool,
}

impl Thrift {
    /// If the options of a build limit its memory.
    pub fn as_asked(options: &Bound<PyDict>) -> PyResult<Option<Self>> {
        Ok(options.get_item("max_memory")?.filter(|limit| !limit.is_none()).map(|_| Self::begin()))
    }

    pub fn begin() -> Self {
        // SAFETY: these read and set a number, and any value of it is valid at any time.
        let purge_delay = unsafe { (mi_option_get(PURGE_DELAY), mi_option_set(PURGE_DELAY, 0)).0 };
        Self { purge_delay, had_huge_pages: allow_huge_pages(false) }
    }
}

impl Drop for Thrift {
    fn drop(&mut self) {
        // SAFETY: as in `begin`.
        unsafe { mi_option_set(PURGE_DELAY, self.purge_delay) };
        allow_huge_pages(self.had_huge_pages);
    }
}

/// Returns whether they were allowed before.
fn allow_huge_pages(is_allowed: bool) -> bool {
    #[cfg(target_os = "linux")]
    // SAFETY: these read and set a flag of the process.
    return unsafe {
        let before = libc::prctl(libc::PR_GET_THP_DISABLE, 0, 0, 0, 0) == 0;
        libc::prctl(libc::PR_SET_THP_DISABLE, libc::c_ulong::from(!is_allowed), 0, 0, 0);
        before
    };
    #[cfg(not(target_os = "linux"))]
    is_allowed
}

//! Named steps at which the crash tests stop a write.

use std::path::Path;

use crate::error::Result;

/// Does nothing in a normal build.
#[cfg(not(feature = "failpoints"))]
#[inline(always)]
pub(in crate::store) fn reach(_name: &str, _path: &Path) -> Result<()> {
    Ok(())
}

/// With `DISTORACLE_FAIL=name`, the step fails as on a full disk. With `DISTORACLE_HALT=name`, the
/// process says so on standard error and waits to be killed.
#[cfg(feature = "failpoints")]
pub(in crate::store) fn reach(name: &str, path: &Path) -> Result<()> {
    use crate::error::At;
    let is_named_in = |variable| std::env::var(variable).is_ok_and(|value| value == name);
    if is_named_in("DISTORACLE_HALT") {
        eprintln!("halted at {name}");
        loop {
            std::thread::park();
        }
    }
    if is_named_in("DISTORACLE_FAIL") {
        return Err(std::io::ErrorKind::StorageFull.into()).at(path);
    }
    Ok(())
}

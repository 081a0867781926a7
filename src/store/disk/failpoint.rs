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

/// Does nothing in a normal build.
#[cfg(not(feature = "failpoints"))]
#[inline(always)]
pub(in crate::store) fn note_synced(_path: &Path) {}

/// With `DISTORACLE_SYNCS=file`, adds to that file what a sync has made durable, so that a test can
/// cut the power: `data CHECKSUM PATH` for a file, and for a folder `names - PATH` and then
/// `name CHECKSUM PATH` for each entry. A file's contents go beside that list, with the checksum as their extension.
#[cfg(feature = "failpoints")]
pub(in crate::store) fn note_synced(path: &Path) {
    use std::io::Write;
    let Some(log) = std::env::var_os("DISTORACLE_SYNCS") else { return };
    let line = |kind: &str, path: &Path| {
        let checksum = crc32fast::hash(&std::fs::read(path).unwrap_or_default());
        format!("{kind} {checksum} {}\n", path.display())
    };
    let text = match path.read_dir() {
        Ok(entries) => {
            entries.flatten().fold(format!("names - {}\n", path.display()), |text, entry| {
                text + &line("name", &entry.path())
            })
        }
        Err(_) => {
            let bytes = std::fs::read(path).unwrap_or_default();
            let copy = Path::new(&log).with_extension(crc32fast::hash(&bytes).to_string());
            std::fs::write(copy, bytes).expect("the test's folder can be written");
            line("data", path)
        }
    };
    let log = std::fs::File::options().create(true).append(true).open(log);
    log.and_then(|mut log| log.write_all(text.as_bytes())).expect("the test's file can be written");
}

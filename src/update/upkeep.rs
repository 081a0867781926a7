//! Keeps a store small after an update, with nobody to look after it.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::{ErrorKind, Result, message, size_in_words};
use crate::monitor::{Monitor, NoticeKind};
use crate::store::{Store, Writer};
use crate::system::available_disk;

/// The records of each keyspace that a first and a closer estimate read.
const ROUGH: u32 = 16;
const CLOSE: u32 = 256;

/// Less waste than this is left alone.
const SLACK: u64 = 20 << 20;

/// A store is promised to stay within twice its compact size and 32 MB. This leaves room for a poor estimate.
fn tolerated(compact_size: u64) -> u64 {
    compact_size + compact_size / 2 + SLACK
}

/// About the bytes that compacting would give back. It is 0 where the estimate cannot tell.
pub(crate) fn reclaimable(store: &Store) -> Result<u64> {
    let (size, compact) = (store.size_on_disk(), store.compact_size(CLOSE)?);
    Ok(if size > compact + compact / 8 { size - compact } else { 0 })
}

/// Compacts the store if that is due. The update stands whatever happens here, so a failure is only told.
pub(super) fn look_after(writer: &Writer, monitor: &Monitor) {
    let size = writer.store().size_on_disk();
    if size <= SLACK.max(writer.store().sound_size.load(Relaxed)) {
        return;
    }
    match compact_if_due(writer, size) {
        Err(error) if error.kind() != ErrorKind::Cancelled => {
            monitor.tell(NoticeKind::Untended.saying(message![
                "the update is made, but the store could not be compacted: ",
                error.message()
            ]))
        }
        _ => {}
    }
    // Looking again after each update would cost more than a small one does.
    let size = writer.store().size_on_disk();
    writer.store().sound_size.store(size + size / 16, Relaxed);
}

fn compact_if_due(writer: &Writer, size: u64) -> Result<()> {
    let store = writer.store();
    if size < tolerated(store.compact_size(ROUGH)? * 3 / 4) {
        return Ok(());
    }
    let (compact, free) = (store.compact_size(CLOSE)?, available_disk(store.path()));
    drop(store);
    if size < tolerated(compact) {
        return Ok(());
    }
    // A copy that fills the disk would stop other programs too.
    if free < compact + compact / 4 {
        let [need, free] = [compact + compact / 4, free].map(size_in_words);
        let cause =
            format!("a copy needs about {need} on disk, and the free space is {free}; make room");
        return Err(crate::error::Error::refused(ErrorKind::DiskTooSmall, cause));
    }
    writer.compact()
}

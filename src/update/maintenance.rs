//! Keeps a store small after an update, with nobody to look after it.

use std::sync::atomic::Ordering::Relaxed;

use super::rebuild::rebuild;
use super::{Purpose, RebuildReason, UpdateOptions};
use crate::error::{Error, ErrorKind, Remedy, Result, message, size_in_words};
use crate::graph::Changes;
use crate::index::stored_labels;
use crate::monitor::{Monitor, NoticeKind};
use crate::store::{Edit, Patch, Store, Writer};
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

/// Compacts the store if that is due, and shrinks its labels if its size limit calls for that. True if it did the
/// latter. The update stands whatever happens here, so a failure is only a warning.
pub(super) fn maintain(writer: &Writer, options: &UpdateOptions, monitor: &Monitor) -> bool {
    let size = writer.store().size_on_disk();
    let limit = writer.store().meta().request.max_size.unwrap_or(u64::MAX);
    if size <= SLACK.min(limit).max(writer.store().sound_size.load(Relaxed)) {
        return false;
    }
    let tended = tend(writer, size > limit, options, monitor);
    if let Err(error) = &tended
        && error.kind() != ErrorKind::Cancelled
    {
        let words = message![
            "the update is made, but the store could not be made smaller: ",
            error.to_cause().message
        ];
        monitor.tell(NoticeKind::Untended.saying(words));
    }
    // Looking again after each update would cost more than a small one does.
    let size = writer.store().size_on_disk();
    writer
        .store()
        .sound_size
        .store((size + size / 16).min(if size > limit { u64::MAX } else { limit }), Relaxed);
    tended.unwrap_or(false)
}

fn tend(
    writer: &Writer,
    is_oversized: bool,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<bool> {
    let meta = *writer.store().meta();
    // A worker sees for itself what is due, and then rebuilds instead of repairing.
    let is_left_to_worker =
        meta.pending.is_some() && options.has_worker && writer.store().label_failure().is_none();
    let is_due =
        || Ok::<_, Error>(is_oversized || !options.never_compacts && is_wasteful(&writer.store())?);
    if is_left_to_worker || !is_due()? {
        return Ok(false);
    }
    match meta.request.max_size.filter(|_| is_oversized) {
        // Copying labels is slow work on them too.
        _ if meta.defers_labels && meta.has_labels() => {
            let patch = Patch::outdating_labels(&writer.store());
            writer.commit(patch).map(|()| false)
        }
        Some(limit) => keep_within(limit, writer, options, monitor),
        None => {
            let compact_size = writer.store().compact_size(CLOSE)?;
            compact_if_room(writer, compact_size).map(|()| false)
        }
    }
}

/// Whether so much of its files is unused that it is time for new ones.
pub(super) fn is_wasteful(store: &Store) -> Result<bool> {
    let size = store.size_on_disk();
    Ok(size > SLACK
        && size >= tolerated(store.compact_size(ROUGH)? * 3 / 4)
        && size >= tolerated(store.compact_size(CLOSE)?))
}

pub(crate) fn compact(writer: &Writer) -> Result<()> {
    writer.compact(stored_labels)
}

/// A copy that filled the disk would stop other programs too.
fn compact_if_room(writer: &Writer, compact_size: u64) -> Result<()> {
    let (need, free) = (compact_size + compact_size / 4, available_disk(writer.store().path()));
    if need <= free {
        return compact(writer);
    }
    let [need, free] = [need, free].map(size_in_words);
    let cause =
        format!("a copy needs about {need} on disk, and the free space is {free}; make room");
    Err(Error::refused(ErrorKind::DiskTooSmall, cause))
}

/// Labels that nearly fill the limit are made smaller too, or every update would have to compact.
fn keep_within(
    limit: u64,
    writer: &Writer,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<bool> {
    let (mut size, meta) = {
        let store = writer.store();
        (store.compact_size(CLOSE)?, *store.meta())
    };
    if !options.never_compacts
        && (size < limit + limit / 4 || writer.store().size_on_disk() > tolerated(size))
    {
        compact_if_room(writer, size)?;
        size = writer.store().size_on_disk();
    }
    // Answers should not get worse for the sake of vertices that are gone.
    let can_shrink =
        !meta.defers_labels && (meta.request.is_auto() || meta.profile.method.has_levels());
    if size > limit - limit / 10 && can_shrink && !meta.is_mostly_removed() {
        let nothing = Edit::new(&writer.store(), &Changes::new(), Purpose::Update, monitor)?;
        match rebuild(writer, &nothing, RebuildReason::Oversized, options, monitor) {
            Err(error) if error.kind() == ErrorKind::OverLimit => {}
            rebuilt => return rebuilt.map(|_| true),
        }
    }
    if size <= limit {
        return Ok(false);
    }
    let [size, limit] = [size, limit].map(size_in_words);
    let cause = format!("it needs about {size}, and its limit is {limit}; ");
    let way_out = match meta.is_mostly_removed() {
        true => message![
            format!("{} removed vertices keep their ids and names until ", meta.removed()),
            Remedy::Rebuild
        ],
        false => "rebuild it with a higher one, or another method".into(),
    };
    Err(Error::refused(ErrorKind::OverLimit, message![cause, way_out]))
}

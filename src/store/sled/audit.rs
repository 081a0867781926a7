//! Makes sure, before sled recovers a database, that it will recover only whole commits.
//!
//! sled keeps a *log* of its writes, with large pages in separate *blob* files, and a *snapshot* of its page table. On
//! opening it replays the log from the snapshot on. It silently skips a message whose blob is missing, and a hole in an
//! early segment. The newest generation's description could then stand beside older labels, all with sound checksums.

use std::fs;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::log::{Log, LogMessage, LogTail, MessageKind};
use crate::error::{At, Error, Result};
use crate::store::disk::files;

/// Picks the snapshot and checks the log after it. If a commit `was_under_way` and is not whole, it
/// is taken back. Any other loss is an error, and nothing is touched.
pub(super) fn audit(folder: &Path, store: &Path, was_under_way: bool) -> Result<()> {
    let log = Log::open(&folder.join("db")).at(store)?;
    let snapshots = snapshots(folder)?;
    if snapshots.is_empty() {
        return Err(Error::damaged(store, "sled's snapshot is missing"));
    }
    // sled would take the newest, which may be left from before a backup was copied over the folder.
    for snapshot in snapshots.iter().rev() {
        let Some(tail) = log.from(snapshot.lsn).at(store)? else { continue };
        // A commit may have begun to overwrite an early segment that is no longer needed.
        if tail.has_hole && !was_under_way {
            return Err(Error::damaged(store, "a part of sled's log is missing"));
        }
        // sled would roll back to the break, and delete every blob after it.
        let is_broken = tail.messages.iter().any(|message| tail.is_torn(message));
        if !was_under_way && (is_broken || log.has_commits_after(tail.end).at(store)?) {
            return Err(Error::damaged(store, "sled's log is broken before its last commit"));
        }
        let last = last_batch(&tail);
        let cut = match (first_lost_blob(&tail, folder), last) {
            (Some(lost), Some(last)) if was_under_way && lost > last.lsn.max(log.stable) => {
                Some(last.lsn)
            }
            (Some(_), _) => {
                return Err(Error::damaged(
                    store,
                    "one of sled's blob files is missing or damaged",
                ));
            }
            (None, _) => last
                .filter(|last| was_under_way && last.act == MessageKind::Cancel)
                .map(|last| last.lsn),
        };
        cut.map_or(Ok(()), |lsn| log.cut(lsn)).at(store)?;
        remove_needless_damaged_blobs(&tail, folder)?;
        let mut others = snapshots.iter().filter(|&other| other != snapshot);
        return others.try_for_each(|other| fs::remove_file(&other.path).at(&other.path));
    }
    Err(Error::damaged(store, "sled's log ends before its snapshot"))
}

/// Wipes from the log whatever it has of a failed batch, which `mark` is a part of and no other is.
pub(super) fn take_back(folder: &Path, mark: &[u8]) -> Result<()> {
    let first = snapshots(folder)?.last().map_or(0, |snapshot| snapshot.lsn);
    let cut = || {
        let log = Log::open(&folder.join("db"))?;
        let tail = log.from(first)?.ok_or(std::io::ErrorKind::InvalidData)?;
        let Some(last) = last_batch(&tail) else { return log.cut(tail.end) };
        let mut blobs =
            tail.messages.iter().filter(|message| message.lsn > last.lsn).filter_map(blob_of);
        let has_failed = !matches!(last.act, MessageKind::Batch { last } if last < tail.end)
            || log.holds(last.lsn, mark)?
            || blobs.any(|blob| memchr::memmem::find(&read_blob(folder, blob), mark).is_some());
        log.cut(if has_failed { last.lsn } else { tail.end })
    };
    cut().at(folder)
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Snapshot {
    /// The end of the log when it was taken.
    lsn: u64,
    pub(super) path: PathBuf,
}

/// The oldest first. sled takes every `snap.*` for one, so one that a full disk left unfinished is
/// removed, and any other file gets another name.
pub(super) fn snapshots(folder: &Path) -> Result<Vec<Snapshot>> {
    let mut all = Vec::new();
    for path in files::list(folder, |name| name.starts_with("snap."))? {
        let digits = path.file_name().and_then(|name| name.to_str()?.strip_prefix("snap."));
        match digits.filter(|lsn| lsn.len() == 16).and_then(|lsn| u64::from_str_radix(lsn, 16).ok())
        {
            Some(lsn) => all.push(Snapshot { lsn, path }),
            None if path.extension().is_some_and(|ending| ending == "generating") => {
                fs::remove_file(&path).at(&path)?
            }
            None => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                files::rename(&path, &folder.join(format!("stray-{name}"))).at(&path)?
            }
        }
    }
    all.sort_unstable();
    Ok(all)
}

/// The LSN of the first message whose blob sled needs, and would do without.
fn first_lost_blob(tail: &LogTail, folder: &Path) -> Option<u64> {
    let mut needed: HashMap<u64, Vec<&LogMessage>> = HashMap::default();
    for message in tail.messages.iter().take_while(|message| !tail.is_torn(message)) {
        if let MessageKind::Replace { .. } = message.act {
            needed.remove(&message.page);
        }
        if blob_of(message).is_some() {
            needed.entry(message.page).or_default().push(message);
        }
    }
    let is_sound = |blob: u64| is_whole(&read_blob(folder, blob));
    let lost =
        needed.into_values().flatten().filter(|message| !blob_of(message).is_some_and(is_sound));
    lost.map(|message| message.lsn).min()
}

/// sled passes over a blob that is missing, but stops for good at one that is damaged, even if a later
/// record has replaced it.
fn remove_needless_damaged_blobs(tail: &LogTail, folder: &Path) -> Result<()> {
    for blob in tail.messages.iter().filter_map(blob_of) {
        let path = blob_path(folder, blob);
        if fs::read(&path).is_ok_and(|bytes| !is_whole(&bytes)) {
            fs::remove_file(&path).at(&path)?;
        }
    }
    Ok(())
}

fn is_whole(blob: &[u8]) -> bool {
    blob.split_first_chunk().is_some_and(|(&checksum, rest)| {
        !rest.is_empty() && u32::from_le_bytes(checksum) == crc32fast::hash(rest)
    })
}

fn blob_path(folder: &Path, blob: u64) -> PathBuf {
    folder.join("blobs").join(blob.to_string())
}

fn blob_of(message: &LogMessage) -> Option<u64> {
    match message.act {
        MessageKind::Replace { blob } | MessageKind::Amend { blob } => blob,
        MessageKind::Batch { .. } | MessageKind::Cancel => None,
    }
}

/// Empty if it is missing.
fn read_blob(folder: &Path, blob: u64) -> Vec<u8> {
    fs::read(blob_path(folder, blob)).unwrap_or_default()
}

/// The start of the last batch, even if that was given up.
fn last_batch(tail: &LogTail) -> Option<LogMessage> {
    let whole = tail.messages.iter().rev().find_map(|message| match message.act {
        MessageKind::Batch { last } => Some((*message, last)),
        _ => None,
    });
    let after = whole.map_or(0, |(_, last)| last);
    let given_up = tail
        .messages
        .iter()
        .find(|message| message.lsn >= after && message.act == MessageKind::Cancel);
    given_up.copied().or(whole.map(|(start, _)| start))
}

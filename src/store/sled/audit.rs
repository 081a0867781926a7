//! Makes sure, before sled recovers a database, that it will recover only whole commits.
//!
//! sled replays what its log holds beyond its snapshot. It passes over a message whose blob file is
//! missing, and over a hole in an early segment, and carries on. The newest generation's description
//! could then stand beside older labels, all with sound checksums.

use std::fs;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::log::{Act, Log, Logged, Stretch};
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
        let Some(stretch) = log.from(snapshot.place).at(store)? else { continue };
        // A commit may have begun to overwrite an early segment that is no longer needed.
        if stretch.has_hole && !was_under_way {
            return Err(Error::damaged(store, "a part of sled's log is missing"));
        }
        let last = last_batch(&stretch);
        let cut = match (first_lost_blob(&stretch, folder), last) {
            (Some(lost), Some(last)) if was_under_way && lost > last.place.max(log.stable) => {
                Some(last.place)
            }
            (Some(_), _) => {
                return Err(Error::damaged(
                    store,
                    "one of sled's blob files is missing or damaged",
                ));
            }
            (None, _) => {
                last.filter(|last| was_under_way && last.act == Act::Cancel).map(|last| last.place)
            }
        };
        cut.map_or(Ok(()), |place| log.cut(place)).at(store)?;
        let mut others = snapshots.iter().filter(|&other| other != snapshot);
        return others.try_for_each(|other| fs::remove_file(&other.path).at(&other.path));
    }
    Err(Error::damaged(store, "sled's log ends before its snapshot"))
}

/// Wipes from the log whatever it has of a failed batch, which `mark` is a part of and no other is.
pub(super) fn take_back(folder: &Path, mark: &[u8]) -> Result<()> {
    let first = snapshots(folder)?.last().map_or(0, |snapshot| snapshot.place);
    let cut = || {
        let log = Log::open(&folder.join("db"))?;
        let stretch = log.from(first)?.ok_or(std::io::ErrorKind::InvalidData)?;
        let Some(last) = last_batch(&stretch) else { return log.cut(stretch.end) };
        let mut blobs =
            stretch.messages.iter().filter(|logged| logged.place > last.place).filter_map(blob_of);
        let has_failed = !matches!(last.act, Act::Batch { last } if last < stretch.end)
            || log.holds(last.place, mark)?
            || blobs.any(|blob| memchr::memmem::find(&read_blob(folder, blob), mark).is_some());
        log.cut(if has_failed { last.place } else { stretch.end })
    };
    cut().at(folder)
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Snapshot {
    /// The end of the log when it was taken.
    place: u64,
    pub(super) path: PathBuf,
}

/// The oldest first. One that a full disk left unfinished is removed: sled would take it for whole.
pub(super) fn snapshots(folder: &Path) -> Result<Vec<Snapshot>> {
    let mut all = Vec::new();
    for path in files::list(folder, |name| name.starts_with("snap."))? {
        match path.extension().and_then(|place| u64::from_str_radix(place.to_str()?, 16).ok()) {
            Some(place) => all.push(Snapshot { place, path }),
            None if path.extension().is_some_and(|ending| ending == "generating") => {
                fs::remove_file(&path).at(&path)?
            }
            None => {}
        }
    }
    all.sort_unstable();
    Ok(all)
}

/// The place of the first message whose blob sled needs, and would do without.
fn first_lost_blob(stretch: &Stretch, folder: &Path) -> Option<u64> {
    let is_torn =
        |logged: &Logged| matches!(logged.act, Act::Batch { last } if last >= stretch.end);
    let mut needed: HashMap<u64, Vec<&Logged>> = HashMap::default();
    for logged in stretch.messages.iter().take_while(|logged| !is_torn(logged)) {
        if let Act::Replace { .. } = logged.act {
            needed.remove(&logged.page);
        }
        if blob_of(logged).is_some() {
            needed.entry(logged.page).or_default().push(logged);
        }
    }
    let is_whole = |blob: u64| {
        read_blob(folder, blob).split_first_chunk().is_some_and(|(&checksum, rest)| {
            !rest.is_empty() && u32::from_le_bytes(checksum) == crc32fast::hash(rest)
        })
    };
    let lost =
        needed.into_values().flatten().filter(|logged| !blob_of(logged).is_some_and(is_whole));
    lost.map(|logged| logged.place).min()
}

fn blob_of(logged: &Logged) -> Option<u64> {
    match logged.act {
        Act::Replace { blob } | Act::Amend { blob } => blob,
        Act::Batch { .. } | Act::Cancel => None,
    }
}

/// Empty if it is missing.
fn read_blob(folder: &Path, blob: u64) -> Vec<u8> {
    fs::read(folder.join("blobs").join(blob.to_string())).unwrap_or_default()
}

/// The start of the last batch, even if that was given up.
fn last_batch(stretch: &Stretch) -> Option<Logged> {
    let whole = stretch.messages.iter().rev().find_map(|logged| match logged.act {
        Act::Batch { last } => Some((*logged, last)),
        _ => None,
    });
    let after = whole.map_or(0, |(_, last)| last);
    let given_up =
        stretch.messages.iter().find(|logged| logged.place >= after && logged.act == Act::Cancel);
    given_up.copied().or(whole.map(|(start, _)| start))
}

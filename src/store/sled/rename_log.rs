//! The file from which the processes that share a store learn of each other's renames.
//!
//! It is written before the commit that it tells of, and whoever opens the database next drops what did not come true.
//! Like the [signal](super::signal), it means nothing once those processes have ended.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use crate::archive::{add_checksum, strip_checksum};
use crate::error::{At, Result};
use crate::store::disk::files;
use crate::store::format::{RenameLog, Renamed};

const FILE: &str = "renames";
const DRAFT: &str = "renames.new";

/// Beyond this many renames, those of the oldest commits are forgotten.
const KEPT: usize = 10_000;

/// A log that fails its checks is read as empty.
pub(super) fn read(folder: &Path) -> Result<RenameLog> {
    let bytes = match fs::read(folder.join(FILE)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(RenameLog::default()),
        bytes => bytes.at(folder)?,
    };
    let log = strip_checksum(FILE.as_bytes(), &bytes).and_then(RenameLog::decode);
    Ok(log.unwrap_or(RenameLog { since: u64::MAX, commits: Vec::new() }))
}

fn write(folder: &Path, log: &RenameLog) -> Result<()> {
    let draft = folder.join(DRAFT);
    fs::write(&draft, add_checksum(FILE.as_bytes(), &log.encode()))
        .and_then(|()| files::rename(&draft, &folder.join(FILE)))
        .at(&draft)
}

/// Adds the renames of the commit that will lead to `generation`.
pub(super) fn add(folder: &Path, generation: u64, renames: &[Renamed]) -> Result<()> {
    let (mut log, mut count) = (read(folder)?, 0);
    let is_too_old = |(_, renames): &(u64, Vec<Renamed>)| {
        count += renames.len();
        count > KEPT
    };
    if let Some(last) = log.commits.iter().rposition(is_too_old) {
        log.since = log.commits[last].0;
        log.commits.drain(..=last);
    }
    log.commits.push((generation, renames.to_vec()));
    write(folder, &log)
}

/// Drops what it says of generations after the current one, whose numbers will be used again.
pub(super) fn cut_after(folder: &Path, generation: u64) -> Result<()> {
    let mut log = read(folder)?;
    let kept = log.commits.partition_point(|&(made, _)| made <= generation);
    if kept == log.commits.len() && log.since <= generation {
        return Ok(());
    }
    log.commits.truncate(kept);
    write(folder, &RenameLog { since: log.since.min(generation), ..log })
}

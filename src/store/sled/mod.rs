//! A store in sled: its folder, its manifest and its databases.

mod audit;
mod database;
mod folder;
mod journal;
mod log;
mod manifest;
mod rename_log;
mod signal;
mod staged;
mod stamp;
mod task;

pub(super) use database::{Database, Loader, batches, is_parked, outdated};
pub(super) use folder::Folder;
pub(super) use signal::{Claim, Signal};
pub(super) use staged::Staged;
pub(super) use stamp::{Change, Stamp, replaced};
pub(super) use task::{Task, TaskLock};

/// The ratio of sled's files to the records in them, as measured after a load in key order.
const OVERHEAD: f64 = 1.8;
/// sled's files grow by whole segments.
const BASE: f64 = 0.6e6;
/// sled is slow to use a segment again, which doubles a small store and adds about this to others.
const LAG: f64 = 4e6;

/// The bytes of a new store whose records take `records` bytes.
pub(crate) fn footprint(records: f64) -> f64 {
    BASE + OVERHEAD * records + LAG.min(1.5 * records)
}

/// The memory that sled takes to load a store of so many vertices and bytes: its buffers and cache, and a table of its
/// pages.
pub(crate) fn loading_memory(vertices: f64, bytes: f64) -> f64 {
    (70e6 + 3.0 * bytes).min(170e6) + 60.0 * vertices
}

//! A store in sled: its folder, its manifest and its databases.

mod audit;
mod database;
mod folder;
mod journal;
mod loader;
mod log;
mod manifest;
mod rename_log;
mod signal;
mod staged;
mod stamp;
mod task;

pub(super) use database::{Database, batches, is_parked, outdated};
pub(super) use folder::Folder;
pub(super) use loader::Loader;
pub(super) use signal::{Claim, Signal};
pub(super) use staged::Staged;
pub(super) use stamp::{Change, Stamp, replaced};
pub(super) use task::{Task, TaskLock};

/// The ratio of sled's files to the records in them, as measured after a load.
const OVERHEAD: f64 = 1.05;
/// sled's files grow by whole segments.
const BASE: f64 = 0.55e6;

/// The bytes of a new store whose records take `records` bytes.
pub(crate) fn footprint(records: f64) -> f64 {
    BASE + OVERHEAD * records
}

/// The memory that it takes to load and open a store of so many vertices and bytes: sled's buffers, and its table of
/// pages.
pub(crate) fn loading_memory(vertices: f64, bytes: f64) -> f64 {
    (50e6 + bytes).min(80e6) + 60.0 * vertices
}

//! A store in sled: its folder, its manifest and its databases.

mod audit;
mod claim;
mod database;
mod folder;
mod footprint;
mod journal;
mod log;
mod manifest;
mod rename_log;
mod signal;
mod stamp;

pub(super) use claim::Claim;
pub(super) use database::{Database, Loader, is_parked};
pub(super) use folder::Folder;
pub(crate) use footprint::{footprint, loading_memory};
pub(super) use signal::Signal;
pub(super) use stamp::{Change, Stamp, replaced};

//! A store in sled: its folder, its manifest, its databases, and a cache of their records.

mod audit;
mod cache;
mod database;
mod folder;
mod footprint;
mod log;
mod manifest;

pub(super) use cache::Cache;
pub(super) use database::{Database, Loader};
pub(super) use folder::Folder;
pub(crate) use footprint::{footprint, loading_memory};

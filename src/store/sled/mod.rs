//! A store in sled: its folder, its manifest and its databases.

mod audit;
mod database;
mod folder;
mod footprint;
mod journal;
mod log;
mod manifest;

pub(super) use database::{Database, Loader};
pub(super) use folder::Folder;
pub(crate) use footprint::{footprint, loading_memory};

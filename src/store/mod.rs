//! Keeps labels, next hops, names and the graph, in sled or in a packed file.
//!
//! Each update makes a new *generation* of a store. A [`Store`] reads one generation, and a [`Handle`] shares the
//! newest between threads. Callers read through a [`Connection`], and a [`Writer`] moves the store on to the next
//! generation. docs/storage.md gives the format and the commit protocol.

// Each part uses only those above it.
mod disk;
mod format;

mod access;
mod cache;
mod holders;
mod pack;
mod renames;
mod sled;
mod switch_lock;
mod writer_lock;

mod turns;

mod read;

mod handle;
mod verify;

mod write;

pub(crate) use access::Access;
pub(crate) use cache::LabelCache;
pub use format::Renamed;
pub(crate) use format::{Choices, Counts, Meta, bucket_count};
pub(crate) use handle::{Connection, Handle};
pub(crate) use pack::PackFile;
pub(crate) use read::{Store, TreeEntry, next_serial};
pub(crate) use renames::Renames;
pub(crate) use sled::{footprint, loading_memory};
pub(crate) use verify::verify;
pub(crate) use write::{Contents, Patch, Stale, Target, Writer};

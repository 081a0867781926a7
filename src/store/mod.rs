//! Keeps a graph, its names, and perhaps labels for it, as records in sled or in a packed file. It knows no algorithm.
//!
//! Each update makes a new *generation* of a store. A [`Store`] reads one generation, and a [`Handle`] shares the
//! newest between threads. Callers read through a [`Connection`], and a [`Writer`] moves the store on to the next
//! generation. docs/storage.md gives the format and the commit protocol.
//!
//! | from the bottom up | job |
//! |---|---|
//! | `format` | the bytes of each record |
//! | `disk`, `sled`, `pack` | where the records lie, and how they are made durable |
//! | `read`, `cache` | one generation |
//! | `lease`, `handle` | sharing between processes, and between threads |
//! | `edit`, `write` | the difference between two generations, and its commit |

mod access;
mod cache;
mod disk;
mod edit;
mod format;
mod handle;
mod hierarchy;
mod lease;
mod pack;
mod read;
mod registry;
mod renames;
mod sled;
mod switch_lock;
mod write;
mod writer_lock;

pub(crate) use access::Access;
pub(crate) use cache::Cache;
pub(crate) use edit::{
    ChangedArcs, Edit, EditedArcs, InputEdgeEdit, NameChanges, Reweighted, coarsening,
};
pub(crate) use format::{
    BLOCK, BlockWriter, Counts, Key, Keyspace, Kind, LONGEST, Meta, Pending, Profile, Records,
    StoredProfile, item_of, item_range, take_number, write_number,
};
pub(crate) use handle::{Connection, Handle};
pub(crate) use hierarchy::{Hierarchy, StoredGraph};
pub(crate) use pack::PackFile;
pub(crate) use read::{Store, StoredLabels, next_serial};
pub(crate) use renames::Renames;
pub(crate) use sled::{footprint, loading_memory};
pub(crate) use write::{
    Contents, LabelRecords, Labeller, Patch, Properties, Stale, Target, Writer,
};

pub use edit::Effect;
pub use format::Renamed;

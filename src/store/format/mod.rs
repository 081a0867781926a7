//! The records of a store, which are the same in sled and in a packed file.

mod arcs;
mod backlog;
mod input_edges;
mod meta;
mod names;
mod numbers;
mod pending;
mod profile;
mod read_options;
mod record;
mod renames;
mod spans;

pub(super) use arcs::{REMOVED, decode_arcs, encode_arcs};
pub(super) use backlog::Backlog;
pub(super) use input_edges::{
    decode_input_edges, decode_schema, encode_input_edges, encode_schema,
};
pub(crate) use meta::{Counts, Meta};
pub(super) use names::{NameSlot, decode_bucket, encode_bucket};
pub(crate) use numbers::{LONGEST, take_number, write_number};
pub(crate) use pending::Pending;
pub(crate) use profile::{Kind, Profile, StoredProfile};
pub(super) use read_options::{decode_read_options, encode_read_options};
pub(super) use record::RecordMap;
pub(crate) use record::{BLOCK, BlockWriter, Key, Keyspace, Records, item_of, item_range};
pub(super) use renames::RenameLog;
pub(super) use spans::{Span, Spans};

pub use renames::Renamed;

//! The records of a store, which are the same in sled and in a packed file.

mod links;
mod meta;
mod names;
mod nodes;
mod numbers;
mod read_options;
mod record;
mod renames;
mod spans;
mod stars;

pub(super) use links::{decode_links, decode_schema, encode_links, encode_schema};
pub(crate) use meta::{Choices, Counts, Meta};
pub(crate) use names::bucket_count;
pub(super) use names::{NameSlot, decode_bucket, encode_bucket};
pub(super) use nodes::{REMOVED, decode_arcs, encode_node};
pub(super) use read_options::{decode_read_options, encode_read_options};
pub(super) use record::{BLOCK, BlockWriter, Key, Keyspace, RecordMap, Records, item_range};
pub(super) use renames::RenameLog;
pub use renames::Renamed;
pub(super) use spans::{Span, Spans};
pub(super) use stars::{Expander, decode_is_stored, decode_parent, encode_star};

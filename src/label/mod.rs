//! A vertex's [`Label`]: its distances to a few other vertices. Two labels alone answer a query.

// Each encoding has a folder, and nothing else knows its layout; docs/storage.md draws them.
mod borrowed;
mod bunch;
mod encoder;
mod entry;
mod hops;
mod hub;
mod profile;
mod separator;
mod standalone;

pub(crate) use borrowed::{LabelRef, estimate, prefetch_label};
pub(crate) use bunch::{Tail, predicted_len};
pub(crate) use encoder::Encoder;
pub(crate) use entry::{CenterKey, Encoded, Entry, StoredEntry};
pub(crate) use hops::{Hops, encode as encode_hops};
pub(crate) use hub::{HubEncoder, HubEntry, HubRef, Rank, hub_label_len};
pub(crate) use profile::{Profile, StoredProfile};
pub(crate) use separator::{Columns, Entries, NO_WAY, SeparatorRef, Turn, separator_label_len};
pub use standalone::Label;

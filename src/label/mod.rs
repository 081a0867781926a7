//! The bytes of a label, and the queries that two labels answer.
//!
//! Each encoding has a folder, and nothing else knows its layout; docs/storage.md draws them.

mod bunch;
mod entry;
mod hops;
mod profile;
mod standalone;

pub(crate) use bunch::{
    Encoder, Tail, View, estimate, lookup, lower_bound, predicted_len, prefetch_tail, tight,
    tight_distance,
};
pub(crate) use entry::{Entry, Held, Via};
pub(crate) use hops::Hops;
pub(crate) use profile::{Profile, StoredProfile};
pub use standalone::Label;

//! Reads graphs, distance matrices and lists as people really save them.
//!
//! A silent misread is the worst fault. Where a file has two plausible readings, a [`Reader`] refuses
//! it, or reads it the likelier way with a warning.

mod error;
mod settings;

// The stages that a file goes through, which `reader` runs in turn. `detect` is the only one that
// calls a later one: it asks each parser whether a text is its own.
mod check;
mod decode;
mod detect;
mod parse;
mod unpack;

mod reader;
mod records;

pub use crate::options::{Column, Flow, Format, OneWayCodes, ReadOption};
pub use parse::lists::{Listed, Pair, Pairs};
pub use reader::{Input, Reader};
pub use records::Records;
pub use unpack::source::Source;

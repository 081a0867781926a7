//! Reads graphs, distance matrices and lists as people really save them.
//!
//! Bytes are unpacked, decompressed and decoded in one place, so every format gets every encoding. A
//! silent misread is the worst fault: where a file has two plausible readings, it is refused, or read
//! the likelier way with a warning.

mod change_list;
mod choices;
mod collector;
mod compression;
mod container;
mod decode;
mod detect;
mod doubt;
mod fault;
mod foreign;
mod formats;
mod headings;
mod lists;
mod matrix;
mod naming;
mod numbers;
mod reader;
mod settings;
mod source;
mod table;
mod text;
mod weight_choice;

pub use lists::{Listed, Pair, Pairs};
pub use reader::{Input, Reader};
pub use source::Source;

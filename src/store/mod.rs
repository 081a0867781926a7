//! Keeps labels, next hops, names and the graph, in sled or in a packed file.
//!
//! A [`Store`] reads one generation from either. A [`Handle`] shares it between threads, and a
//! [`Writer`] moves it on to the next. docs/storage.md gives the format and the commit protocol.

mod access;
mod cache;
mod contents;
mod database;
mod failpoint;
mod files;
mod folder;
mod handle;
mod links;
mod manifest;
mod meta;
mod names;
mod nodes;
mod pack;
mod patch;
mod reader;
mod record;
mod spans;
mod target;
mod writer;

pub(crate) use access::Access;
pub(crate) use contents::Contents;
pub(crate) use handle::Handle;
pub(crate) use links::Link;
pub(crate) use meta::{Counts, Meta};
pub(crate) use nodes::StoredGraph;
pub(crate) use patch::Patch;
pub(crate) use reader::Store;
pub(crate) use target::Target;
pub(crate) use writer::Writer;

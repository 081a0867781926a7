//! Separator labels: the distances to a vertex's ancestors in the elimination tree, as a plain array.
//!
//! An entry's position is its hub's depth, so two labels share their first few hubs and no others.

mod borrowed;
mod columns;
mod encode;
mod layout;
mod vector;

pub(crate) use borrowed::SeparatorRef;
pub(crate) use columns::Columns;
pub(crate) use encode::Entries;
pub(crate) use layout::{NO_WAY, Turn, separator_label_len};

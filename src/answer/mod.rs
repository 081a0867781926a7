//! The ways to answer a question.

mod climb;
mod guide;
mod rival;
mod router;

pub(crate) use climb::{Stop, tree_path};
pub(crate) use router::Router;

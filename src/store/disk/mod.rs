//! The file system, as both kinds of store use it.

pub(super) mod failpoint;
pub(super) mod files;
mod staging;

pub(super) use staging::{Staging, warn_unless_durable};

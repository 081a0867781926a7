//! The C library. Its doc comments become include/distoracle.h, so they are written for C programmers.

/// cbindgen:ignore
mod arguments;
mod status;

mod monitor;
mod options;

mod changes;
mod graph;
mod oracle;

mod distances;
mod lists;

mod info;
mod upkeep;

#[cfg(test)]
mod header;

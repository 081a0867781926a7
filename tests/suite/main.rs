//! Tests through the public API and the command line. They share one binary, to link only once.

#[cfg(feature = "cli")]
mod cli;
mod compatibility;
#[cfg(all(feature = "cli", feature = "failpoints", unix))]
mod crashes;
mod damage;
mod errors;
#[path = "../../src/bin/distoracle/flags.rs"]
mod flags;
mod formats;
mod hub_labels;
mod matrices;
mod methods;
mod model;
mod queries;
#[cfg(feature = "cli")]
mod real_data;
mod round_trips;
mod sparse;
mod stores;
mod support;
mod tables;
mod updates;

//! Tests through the public API and the command line. They share one binary, to link only once.

#[cfg(feature = "cli")]
mod cli;
mod compatibility;
#[cfg(all(feature = "cli", feature = "failpoints"))]
mod crashes;
mod damage;
mod deferred;
#[cfg(all(feature = "cli", feature = "failpoints"))]
mod deferred_processes;
#[cfg(feature = "cli")]
mod direction_advice;
#[cfg(feature = "cli")]
mod directions;
mod edge_ids;
#[cfg(feature = "cli")]
mod edge_ids_cli;
mod errors;
mod everyday;
#[path = "../../src/bin/distoracle/flags.rs"]
mod flags;
mod forgery;
mod formats;
#[cfg(feature = "cli")]
mod guesses;
mod hub_labels;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod limits;
mod matrices;
mod methods;
#[cfg(feature = "cli")]
mod misreadings;
mod model;
mod multigraph;
mod near;
mod one_way;
mod places;
#[cfg(all(feature = "cli", feature = "failpoints", unix))]
mod power_cuts;
mod queries;
#[cfg(feature = "cli")]
mod real_data;
mod remembered;
mod renames;
#[cfg(all(feature = "cli", unix))]
mod replaced;
mod round_trips;
mod searches;
mod separators;
#[cfg(feature = "cli")]
mod sharing;
mod snapshots;
mod sparse;
mod stores;
mod support;
mod tables;
mod unattended;
mod updates;
mod views;
mod waiting;
#[cfg(windows)]
mod windows;
#[cfg(feature = "cli")]
mod written_by_tools;

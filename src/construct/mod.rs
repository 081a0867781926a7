//! Computes what goes into the labels: first the centers, then every vertex's bunch.

pub(crate) mod bunches;
pub(crate) mod centers;

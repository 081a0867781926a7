//! Stage 4: turns lines into edges, matrix rows, changes or names.

// What the parsers share.
pub(super) mod collector;
pub(super) mod csv;
mod details;
pub(super) mod directions;
pub(super) mod headings;
pub(super) mod joining;
pub(super) mod numbers;
mod weight_choice;

// The parsers.
pub(super) mod changes;
pub(super) mod graph;
pub(super) mod lists;
pub(super) mod matrix;

//! Separator labels: an elimination tree that no weight affects, and then its shortcuts and top labels.

mod cut;
mod dissect;
mod peel;
mod piece;

pub(super) use dissect::dissect;

//! Separator labels: an elimination tree that no weight affects, and then its shortcuts and top labels.

mod cut;
mod dissect;
mod forecast;
mod labels;
mod peel;
mod piece;

pub(super) use dissect::dissect;
pub(crate) use forecast::SeparatorForecast;
pub(crate) use labels::SeparatorLabels;

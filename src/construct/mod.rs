//! Computes the labels: first a [`Design`] that fixes the centers and forecasts the size, then from
//! it every vertex's [`Labels`].

pub(crate) mod bunches;
pub(crate) mod centers;
mod design;
mod hubs;
mod labels;
mod separators;
mod traffic;

pub(crate) use bunches::{RUN, Workspace};
pub(crate) use design::{Design, Groundwork, LabelForecast};
pub(crate) use labels::{AllLabels, Labels};
pub(crate) use separators::SeparatorLabels;

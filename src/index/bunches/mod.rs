//! Bunches: the labels of the papers' oracles.

mod build;
mod centers;
mod forecast;
mod label;
mod query;
mod repair;

pub(super) use build::{Bunches, graph_bunches};
pub(crate) use build::{
    ClusterRadii, MetricBunches, RUN, WORK_A_LEVEL, Workspace, for_each_cluster, has_high_degrees,
    metric_bunches, two_one_spanner,
};
pub(crate) use centers::{Choice, Parameters, Rng, neighbourhood_size, sample_levels, tree_count};
pub(crate) use forecast::BunchForecast;
pub(super) use label::{BunchEncoder, BunchRef};
pub(crate) use label::{Tail, predicted_len};
pub(super) use query::{estimate, lookup, lower_bound, tight};
pub(super) use repair::repair_bunches;

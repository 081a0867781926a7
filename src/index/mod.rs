//! Computes the labels: first a [`Plan`] that fixes the centers and forecasts the size, then from
//! it every vertex's [`Computed`].

mod buckets;
pub(crate) mod bunches;
mod entry;
mod hubs;
mod label;
mod labels;
mod plan;
mod routes;
mod separators;
mod table;
mod trees;
mod verify;

pub(crate) use buckets::{Buckets, Found};
pub(crate) use entry::{HubEntry, Rank, Stop};
pub(crate) use label::{LabelRef, estimate, landmark_bound};
pub(crate) use labels::{Labels, ViewLabels};
pub(crate) use plan::{Groundwork, LabelForecast, Plan};
pub(crate) use routes::{Bounds, stored_labels};
pub(crate) use separators::{
    MeasuredShortcuts, NO_PATH, Nearest, SeparatorLabels, StoredTree, Sweep, TreeNodes,
    encode_node, parents_after,
};
pub(crate) use table::{LabelCopies, RowScratch, Targets};
pub(crate) use trees::{
    AllLabels, Computed, of_bunches, of_graph, of_hubs, of_records, of_separators,
};
pub(crate) use verify::verify;

//! Computes the labels: first a [`Plan`] that fixes the centers and forecasts the size, then from
//! it every vertex's [`Labels`].

mod buckets;
pub(crate) mod bunches;
mod entry;
mod hubs;
mod label;
mod plan;
mod separators;
mod trees;
mod verify;

pub(crate) use buckets::{Buckets, Found};
pub(crate) use entry::CenterKey;
pub(crate) use hubs::{BLOCK_WIDTH, HubEncoder, HubEntry, HubRef, Lines, Rank};
pub(crate) use label::{LabelRef, estimate, prefetch_label};
pub(crate) use plan::{Groundwork, LabelForecast, Plan};
pub(crate) use separators::{
    Columns, Entries, Expander, MeasuredShortcuts, NO_PATH, Nearest, Prefetch, SeparatorLabels,
    SeparatorRef, StoredLabels, Sweep, TreeNode, TreeNodes, TreeRepair, decode_is_stored, derive,
    encode_node, parents_after,
};
pub(crate) use trees::{
    AllLabels, Labels, Stop, of_bunches, of_graph, of_hubs, of_records, of_separators, tree_path,
    unpacked_path, weighed,
};
pub(crate) use verify::verify;

//! Computes the labels: first a [`Design`] that fixes the centers and forecasts the size, then from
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
pub(crate) use plan::{Design, Groundwork, LabelForecast};
pub(crate) use separators::{
    Columns, Entries, Expander, MeasuredShortcuts, Mend, NO_WAY, Nearest, Prefetch,
    SeparatorLabels, SeparatorRef, Star, Stars, StoredLabels, Sweep, decode_is_stored, derive,
    encode_star, parents_after,
};
pub(crate) use trees::{
    AllLabels, Labels, Stop, of_bunches, of_graph, of_hubs, of_records, of_separators, tree_path,
    unpacked_path, weighed,
};
pub(crate) use verify::verify;

//! What bunches and hub labels share.

mod encoder;
mod hops;
mod labels;
mod path;
mod repair;
mod traffic;

pub(super) use hops::{Hops, encode_hops, tree_entries};
pub(crate) use labels::{AllLabels, Computed};
pub(crate) use path::tree_path;
pub(super) use repair::{
    Affected, ClusterRepair, CutOff, DecodedEntry, DecodedLabels, DirtySet, Hop, LabelIndex,
    Rewritten, SortedEntries,
};
pub(crate) use repair::{of_bunches, of_graph, of_hubs, of_records, of_separators};
pub(super) use traffic::Traffic;

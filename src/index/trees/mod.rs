//! What bunches and hub labels share.

mod encoder;
mod entries;
mod hops;
mod labels;
mod path;
mod repair;
mod traffic;

pub(super) use entries::TreeEntry;
pub(super) use hops::{Hops, encode_hops};
pub(crate) use labels::{AllLabels, Labels};
pub(crate) use path::{Stop, tree_path, unpacked_path, weighed};
pub(super) use repair::{
    Affected, ClusterRepair, CutOff, DecodedEntry, DecodedLabels, DirtySet, Hop, LabelIndex,
    Rewritten, SortedEntries,
};
pub(crate) use repair::{of_bunches, of_graph, of_hubs, of_records, of_separators};
pub(super) use traffic::Traffic;

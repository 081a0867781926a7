//! What bunches and hub labels share: both are made of shortest-path trees, one for each center.
//!
//! An entry in a label is its vertex's place in one tree: the distance to the center, and the *next hop* toward it.
//! Paths follow the next hops, and a repair works on the trees.

mod hops;
mod path;
mod records;
mod repair;
mod traffic;
mod verify;

#[cfg(test)]
pub(super) use hops::Hops;
pub(super) use hops::{encode_hops, tree_entries};
pub(super) use path::tree_path;
pub(super) use records::{Encode, RUN, RunWriter};
pub(super) use repair::{
    Affected, ClusterRepair, DecodedEntry, DecodedLabels, EditSize, Hop, LabelIndex, Rewritten,
    SortedEntries, changes_many_bunches, repair_labels,
};
pub(super) use traffic::Traffic;
pub(super) use verify::verify_hops;

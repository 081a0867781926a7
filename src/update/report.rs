//! What an update tells its caller.

use std::fmt;

use crate::graph::VertexId;
use crate::index::RebuildReason;
use crate::store::Effect;

/// All that [`Oracle::apply`](crate::Oracle::apply) did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Report {
    /// How it went about it.
    pub update: Update,
    /// What changed in the graph.
    pub effect: Effect,
    /// The vertices whose labels changed, removed ones included. Labels that were exported for them are
    /// stale, and could answer too short beside fresh ones. It is `None` if all must be taken as changed:
    /// after a rebuild, while labels are pending, or after an edit that reaches more than a few hundred separator labels.
    pub relabelled: Option<Vec<VertexId>>,
}

/// What an update did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Update {
    /// How it went about it.
    pub outcome: Outcome,
    /// The number of labels written. Most separator labels are derived, and a repair does not count those.
    pub labels_written: u64,
    /// The generation that the store is at now.
    pub generation: u64,
}

/// How an update was carried out. It prints as a few words for a person.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Outcome {
    /// The graph was already as asked. Nothing was written, except perhaps a new [tag](crate::Oracle::with_tag).
    Unchanged,
    /// Only the labels that changed were written.
    Repaired,
    /// All labels were written beside the old ones, and swapped in.
    Rebuilt(RebuildReason),
    /// Only the graph was written. Its labels are [pending](crate::Builder::defer_labels), and answers are exact searches.
    Deferred,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unchanged => "no difference",
            Self::Deferred => "updated, with labels left pending",
            Self::Rebuilt(RebuildReason::Pending) => "rebuilt, as its labels were pending",
            Self::Repaired => "repaired in place",
            Self::Rebuilt(RebuildReason::Widespread) => {
                "rebuilt, as the change reaches much of the store"
            }
            Self::Rebuilt(RebuildReason::Rescaled) => "rebuilt, as the weights need other decimals",
            Self::Rebuilt(RebuildReason::NewCenters) => {
                "rebuilt with new centers, as the old ones no longer fit"
            }
            Self::Rebuilt(RebuildReason::NewOrder) => {
                "rebuilt in a new order, as edits had outgrown the old one"
            }
            Self::Rebuilt(RebuildReason::Grown) => "rebuilt, as the graph had outgrown its store",
            Self::Rebuilt(RebuildReason::Oversized) => {
                "rebuilt with smaller labels, to stay within the size limit"
            }
            Self::Rebuilt(RebuildReason::NoThrough) => "rebuilt, for its first no-through vertices",
            Self::Rebuilt(RebuildReason::Method) => {
                "rebuilt, as this method cannot be repaired in place"
            }
        })
    }
}

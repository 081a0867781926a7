//! What an update tells its caller.

use std::fmt;

use crate::error::excerpt;
use crate::graph::VertexId;
use crate::store::Renamed;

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
    /// after a rebuild, or after an edit that reaches more than a few hundred separator labels.
    pub relabelled: Option<Vec<VertexId>>,
}

/// The net effect of some changes on a graph. It prints as counts, for a person.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Effect {
    /// The names of new vertices. A misspelt name shows up here.
    pub vertices_added: Vec<String>,
    /// The names of removed vertices.
    pub vertices_removed: Vec<String>,
    /// The number of new edges.
    pub edges_added: u64,
    /// The number of removed edges, those of removed vertices included.
    pub edges_removed: u64,
    /// The number of edges with another weight, or other measures.
    pub edges_reweighted: u64,
    /// The vertices that have another name.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub vertices_renamed: Vec<Renamed>,
    /// The number of vertices that have become [no-through vertices](crate::Graph::with_no_through), or plain ones.
    #[cfg_attr(feature = "serde", serde(default))]
    pub no_through_changed: u64,
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [added, removed] = [&self.vertices_added, &self.vertices_removed].map(|names| {
            const EXAMPLES: usize = 3;
            let shown: Vec<_> = names.iter().take(EXAMPLES).map(|name| excerpt(name)).collect();
            let more = if names.len() > EXAMPLES { ", ..." } else { "" };
            if shown.is_empty() { String::new() } else { format!(" ({}{more})", shown.join(", ")) }
        });
        let (new, gone) = (self.vertices_added.len(), self.vertices_removed.len());
        write!(f, "vertices: {new} added{added}, {gone} removed{removed}")?;
        if self.no_through_changed > 0 {
            write!(f, ", {} opened or closed to through paths", self.no_through_changed)?;
        }
        match self.vertices_renamed.len() {
            0 => f.write_str("; ")?,
            renamed => write!(f, ", {renamed} renamed; ")?,
        }
        let Self { edges_added: new, edges_removed: gone, edges_reweighted: changed, .. } = self;
        write!(f, "edges: {new} added, {gone} removed, {changed} reweighted")
    }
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
    /// The graph was already as asked, and nothing was written.
    Unchanged,
    /// Only the labels that changed were written.
    Repaired,
    /// All labels were written beside the old ones, and swapped in.
    Rebuilt(RebuildReason),
}

/// Why an update rebuilt the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum RebuildReason {
    /// The change reaches so many labels that a rebuild is quicker. The centers or the order were kept.
    Widespread,
    /// The weights need another number of decimals, which is in every label. The centers were kept.
    Rescaled,
    /// The graph had outgrown its centers, and new ones were chosen.
    NewCenters,
    /// Only Thorup-Zwick and hub labels are repaired in place.
    Method,
    /// The vertices were ordered again. Edits had doubled the hub labels, or new edges reached much of an order by
    /// importance.
    NewOrder,
    /// The graph had outgrown its store, or the method or the k that was chosen for it, and all was planned again.
    Grown,
    /// The store had reached its [size limit](crate::Builder::max_size), and now has smaller labels.
    Oversized,
    /// The store got its first [no-through vertices](crate::Graph::with_no_through), which need other labels.
    NoThrough,
}

impl RebuildReason {
    /// Whether the centers or the order are chosen anew.
    pub(super) fn renews(self) -> bool {
        matches!(
            self,
            Self::NewCenters | Self::NewOrder | Self::Grown | Self::Oversized | Self::NoThrough
        )
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unchanged => "no difference",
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

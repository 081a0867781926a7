//! Applies changes to a store: by repairing the labels they touch, or else by a rebuild beside it.

mod difference;
mod edit;
mod rebuild;
mod repair;

pub(crate) use difference::difference;

use crate::error::Result;
use crate::graph::Changes;
use crate::method::Upkeep;
use crate::monitor::Monitor;
use crate::store::Writer;
use edit::Edit;
use repair::{mend_bunches, mend_hubs};

/// What an update did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Update {
    /// How it went about it.
    pub outcome: Outcome,
    /// The number of labels written.
    pub labels_written: u64,
    /// The generation that the store is at now.
    pub generation: u64,
}

/// How an update was carried out. It prints as a few words for a person.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[non_exhaustive]
pub enum RebuildReason {
    /// The change reaches so many labels that a rebuild is quicker. The centers were kept.
    Widespread,
    /// The weights need another number of decimals, which is in every label. The centers were kept.
    Rescaled,
    /// The graph had outgrown its centers, and new ones were chosen.
    NewCenters,
    /// Only Thorup-Zwick and hub labels are repaired in place.
    Method,
    /// Edits had doubled the hub labels, and the vertices were ordered again.
    NewOrder,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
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
                "rebuilt in a new order, as edits had doubled the labels"
            }
            Self::Rebuilt(RebuildReason::Method) => {
                "rebuilt, as this method cannot be repaired in place"
            }
        })
    }
}

pub(crate) fn apply(writer: &Writer, changes: &Changes, monitor: &Monitor) -> Result<Update> {
    let store = writer.store();
    store.require_graph("an update")?;
    let meta = *store.meta();
    let edit = Edit::new(&store, changes, monitor)?;
    if edit.is_empty(meta.numbers) {
        return Ok(Update {
            outcome: Outcome::Unchanged,
            labels_written: 0,
            generation: meta.generation,
        });
    }
    let repair = |mend| {
        repair::repair(&store, &edit, mend, monitor).map(|patch| match patch {
            Some(patch) => rebuild::outgrown(&patch.meta).map_or(Ok(patch), Err),
            None => Err(RebuildReason::Widespread),
        })
    };
    let repaired = match meta.profile.method.traits().upkeep {
        Upkeep::Rebuild => Err(RebuildReason::Method),
        _ if edit.scale != meta.profile.scale => Err(RebuildReason::Rescaled),
        Upkeep::RepairBunches => repair(mend_bunches)?,
        Upkeep::RepairHubs => repair(mend_hubs)?,
    };
    drop(store);
    let (outcome, labels_written) = match repaired {
        Ok(patch) => {
            let labels = patch.label_count() as u64;
            writer.commit(patch)?;
            (Outcome::Repaired, labels)
        }
        Err(reason) => {
            let reason = rebuild::rebuild(writer, &edit, reason, monitor)?;
            (Outcome::Rebuilt(reason), writer.store().meta().counts.vertices)
        }
    };
    Ok(Update { outcome, labels_written, generation: meta.generation + 1 })
}

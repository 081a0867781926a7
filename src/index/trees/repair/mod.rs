//! Repairs the clusters that an edit changes, and no others.
//!
//! A cluster is a shortest-path tree that is cut off: by the next level for a bunch, and by higher
//! hubs for a hub. So it can change because an edge did, or because something above it moved a
//! cut-off. Clusters are therefore repaired from the top down. The stored next hops are the trees, so
//! only the labels near the change are read. The graph is loaded whole, by the first repair of a process.
//! In a directed graph each side has its own repair.

mod budget;
mod cluster;
mod decoded;
mod patch;
mod widespread;

use crate::error::Result;
use crate::graph::{Side, Sided};
use crate::index::RepairLimits;
use crate::store::{Edit, Patch, Store};
use budget::WorkBudget;

pub(crate) use cluster::{Affected, ClusterRepair, Rewritten};
pub(crate) use decoded::{DecodedEntry, DecodedLabels, DirtySet, Hop, LabelIndex, SortedEntries};
pub(crate) use widespread::{EditSize, changes_many_bunches};

/// The patch for an edit; `None` if it changes more than the share `most_changed` of the labels, or takes as long
/// as that would.
///
/// `repair_all` finds the clusters that are affected, from the top down, and repairs each.
pub(crate) fn repair_labels<L: DecodedLabels>(
    store: &Store,
    edit: &Edit,
    limits: RepairLimits,
    most_changed: f64,
    repair_all: impl FnOnce(&mut Sided<ClusterRepair<L>>) -> Result<()>,
) -> Result<Option<Patch>> {
    let (graph, hierarchy) = (&edit.arcs_after(store)?, &*edit.hierarchy_after(store)?);
    if !limits.is_quick && widespread::changes_many_labels(store, edit, &graph[Side::Out])? {
        return Ok(None);
    }
    let mut repairs = Sided::try_new(edit.direction, |side| -> Result<_> {
        let labels = DirtySet::new(store, hierarchy, side)?;
        let budget = WorkBudget::of(store.meta(), most_changed, limits);
        let mut repair = ClusterRepair::new(graph, side, hierarchy, labels, budget);
        for v in graph[side].changed.vertices() {
            if repair.take_step() {
                repair.labels.touch(v);
            }
        }
        Ok(repair)
    })?;
    repair_all(&mut repairs)?;
    repairs.iter_mut().try_for_each(|repair| repair.labels.check())?;
    if repairs.iter().any(ClusterRepair::is_over_budget) {
        return Ok(None);
    }
    let mut patch = Patch::new(store, edit)?;
    repairs.iter_mut().try_for_each(|repair| repair.write_labels(store, edit, &mut patch))?;
    Ok(Some(patch))
}

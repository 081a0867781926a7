//! Repairs the clusters that an edit changes, and no others.
//!
//! A cluster is a shortest-path tree that is cut off: by the next level for a bunch, and by higher
//! hubs for a hub. So it can change because an edge did, or because something above it moved a
//! cut-off. Clusters are therefore mended from the top down. The stored next hops are the trees, so
//! nothing but the labels near the change is read. In a directed graph each side has its own repair.

mod allowance;
mod bunches;
mod cluster;
mod components;
mod hubs;
mod open_labels;
mod patch;

use std::borrow::Cow;

use allowance::Allowance;
pub(super) use bunches::mend_bunches;
pub(super) use cluster::Repair;
pub(super) use hubs::mend_hubs;
use open_labels::OpenLabels;
use patch::write_graph;

use super::edit::Edit;
use super::overlay::Overlaid;
use crate::error::Result;
use crate::graph::Sided;
use crate::monitor::Monitor;
use crate::store::{Patch, Store};

/// The patch for an edit; `None` if it reaches so far that a rebuild is quicker.
pub(super) fn repair(
    store: &Store,
    edit: &Edit,
    mend: fn(&mut Sided<Repair>, &Edit, &Monitor) -> Result<()>,
    monitor: &Monitor,
) -> Result<Option<Patch>> {
    let stored = store.graph()?;
    let mut hierarchy = Cow::Borrowed(&stored.hierarchy);
    edit.added.iter().for_each(|_| hierarchy.to_mut().push(0));
    let graph = Sided::try_new(edit.direction, |side| {
        Overlaid::new(stored.adjacency.side(side), edit, side)
    })?;
    let mut repairs = Sided::new(edit.direction, |side| {
        let labels = OpenLabels::new(store, stored, &hierarchy, side);
        let mut repair = Repair::new(&graph, side, &hierarchy, labels, Allowance::of(store.meta()));
        for v in graph[side].overlay.vertices() {
            if repair.take_step() {
                repair.labels.touch(v);
            }
        }
        repair
    });
    mend(&mut repairs, edit, monitor)?;
    repairs.iter_mut().try_for_each(|repair| repair.labels.check())?;
    if repairs.iter().any(Repair::is_over_allowance) {
        return Ok(None);
    }
    let mut patch = Patch::after(*store.meta());
    repairs.iter_mut().try_for_each(|repair| repair.write_labels(store, edit, &mut patch))?;
    write_graph(store, &graph, &hierarchy, edit, &mut patch)?;
    let slots = stored.hierarchy.top().len();
    if hierarchy.top().len() != slots {
        patch.set_top(&hierarchy, slots as u32);
    }
    Ok(Some(patch))
}

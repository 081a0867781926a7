//! Repairs the clusters that an edit changes, and no others.
//!
//! A cluster is a shortest-path tree that is cut off: by the next level for a bunch, and by higher
//! hubs for a hub. So it can change because an edge did, or because something above it moved a
//! cut-off. Clusters are therefore mended from the top down. The stored next hops are the trees, so
//! only the labels near the change are read. The graph is loaded whole, by the first repair of a process.
//! In a directed graph each side has its own repair.

mod budget;
mod cluster;
mod decoded;
mod patch;

use std::borrow::Cow;

use budget::WorkBudget;
pub(crate) use cluster::{Affected, ClusterRepair, CutOff, Rewritten};
pub(crate) use decoded::{DecodedEntry, DecodedLabels, DirtySet, Hop, LabelIndex, SortedEntries};
use patch::{write_graph, write_records};

use crate::error::Result;
use crate::graph::{Arcs, Sided};
use crate::index::bunches::repair_bunches;
use crate::index::hubs::repair_hubs;
use crate::index::separators::TreeRepair;
use crate::monitor::Monitor;
use crate::store::{Edit, EditedArcs, Hierarchy, Patch, Store};
use crate::update::UpdateOptions;

/// The patch for an edit of bunches; `None` if it reaches so far that a rebuild is quicker.
pub(crate) fn of_bunches(
    store: &Store,
    edit: &Edit,
    options: UpdateOptions,
    monitor: &Monitor,
) -> Result<Option<Patch>> {
    let next = Next::new(store, edit)?;
    next.repair(options, |repairs| repair_bunches(repairs, edit, monitor))
}

/// Likewise for hub labels.
pub(crate) fn of_hubs(
    store: &Store,
    edit: &Edit,
    options: UpdateOptions,
    monitor: &Monitor,
) -> Result<Option<Patch>> {
    let next = Next::new(store, edit)?;
    next.repair(options, |repairs| repair_hubs(repairs, edit, monitor))
}

/// Likewise for separator labels.
pub(crate) fn of_separators(
    store: &Store,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<Option<Patch>> {
    // Beyond this, most stored labels and most blocks of stars change.
    if edit.edges.len() > 1000 + store.meta().id_count as usize / 64 {
        return Ok(None);
    }
    let next = Next::new(store, edit)?;
    let arcs = |v, side, arcs: &mut Vec<_>| {
        next.graph[side].arcs(v).clone_into(arcs);
        Ok(())
    };
    let Some(repair_cluster) = TreeRepair::new(store, edit, arcs, monitor)? else {
        return Ok(None);
    };
    let mut patch = Patch::after(*store.meta());
    repair_cluster.write(store, &mut patch)?;
    next.with_graph(patch).map(Some)
}

/// The patch for a store without labels.
pub(crate) fn of_graph(store: &Store, edit: &Edit) -> Result<Patch> {
    let mut patch = Patch::after(*store.meta());
    write_graph(store, &edited_arcs(store, edit)?, edit, &mut patch).map(|()| patch)
}

/// The patch for an edit that [keeps the graph](Edit::keeps_the_graph).
pub(crate) fn of_records(store: &Store, edit: &Edit) -> Result<Patch> {
    let mut patch = Patch::after(*store.meta());
    write_records(store, edit, &mut patch).map(|()| patch)
}

fn edited_arcs<'a>(store: &'a Store, edit: &Edit) -> Result<Sided<EditedArcs<'a>>> {
    let graph = &store.graph()?.adjacency;
    Sided::try_new(edit.direction, |side| EditedArcs::new(graph.side(side), edit, side))
}

/// The graph and the centers of the next generation.
struct Next<'a> {
    store: &'a Store,
    edit: &'a Edit,
    graph: Sided<EditedArcs<'a>>,
    hierarchy: Cow<'a, Hierarchy>,
}

impl<'a> Next<'a> {
    fn new(store: &'a Store, edit: &'a Edit) -> Result<Self> {
        let stored = store.graph()?;
        let mut hierarchy = Cow::Borrowed(&stored.hierarchy);
        edit.names.added.iter().for_each(|_| hierarchy.to_mut().push(0));
        let graph = edited_arcs(store, edit)?;
        Ok(Self { store, edit, graph, hierarchy })
    }

    fn repair<L: DecodedLabels<'a>>(
        &'a self,
        options: UpdateOptions,
        repair_cluster: impl FnOnce(&mut Sided<ClusterRepair<'a, L>>) -> Result<()>,
    ) -> Result<Option<Patch>> {
        let (&Self { store, edit, ref graph, ref hierarchy }, stored) = (self, self.store.graph()?);
        let mut repairs = Sided::new(edit.direction, |side| {
            let labels = L::new(DirtySet::new(store, stored, hierarchy, side));
            let budget = WorkBudget::of(store.meta(), L::break_even, options.max_memory);
            let mut repair = ClusterRepair::new(graph, side, hierarchy, labels, budget);
            for v in graph[side].changed.vertices() {
                if repair.take_step() {
                    repair.labels.touch(v);
                }
            }
            repair
        });
        repair_cluster(&mut repairs)?;
        repairs.iter_mut().try_for_each(|repair| repair.labels.dirty_set_mut().check())?;
        if repairs.iter().any(ClusterRepair::is_over_budget) {
            return Ok(None);
        }
        let mut patch = Patch::after(*store.meta());
        repairs.iter_mut().try_for_each(|repair| repair.write_labels(store, edit, &mut patch))?;
        self.with_graph(patch).map(Some)
    }

    /// Completes a patch that has the labels.
    fn with_graph(&self, mut patch: Patch) -> Result<Patch> {
        let Self { store, edit, graph, hierarchy } = self;
        write_graph(store, graph, edit, &mut patch)?;
        let slots = store.graph()?.hierarchy.top().len();
        if hierarchy.top().len() != slots {
            patch.set_top(hierarchy, slots as u32);
        }
        Ok(patch)
    }
}

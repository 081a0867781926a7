//! Separator labels: exact hub labels in a nested-dissection order, over a customizable contraction hierarchy (Dibbelt,
//! Strasser and Wagner).
//!
//! A *separator* is a few vertices that cut the graph in two. Each lies above the parts that it cuts apart in the
//! *elimination tree*, so every edge joins a vertex to one of its ancestors. A vertex's hubs are its ancestors, and its
//! label is a plain array of distances, indexed by their depth. Two labels share a prefix, and a query is the least sum
//! over it.
//!
//! A vertex has a *shortcut* to its parent, and to each ancestor that has an edge into its subtree. The shortcut's
//! weight is that of the shortest path through vertices below both ends, and its *via vertex* is the highest of those.
//! A vertex's shortcuts and its place in the tree are its [`TreeNode`].
//!
//! | step | files | how | depends on |
//! |---|---|---|---|
//! | the tree | `order/`, `tree.rs` | Vertices with at most two neighbours go first. Each piece is then cut by inertial flow, with BFS distances for coordinates. | the edges alone |
//! | shortcuts, from the bottom up | `customize.rs` | A shortcut is the lightest of its edge and of the paths through each lower vertex that has shortcuts to both ends. | the weights |
//! | labels, from the top down | `derive.rs`, `label.rs` | A label is the minimum, over the vertex's shortcuts, of the weight plus the head's label. | the shortcuts |
//!
//! Only the top few percent of the labels are stored. Any other is *derived* when it is first needed, from a short climb
//! to the stored ones, and then stays in a cache. A path (`path.rs`) climbs shortcuts from both ends to the best hub, and
//! unpacks each at its via vertex. `table.rs`, `nearest.rs` and `measures/` answer for many vertices at once.
//!
//! Builds, updates (`repair/`) and views make tree nodes and labels with the same code, and differ only in where they
//! keep them. Many changes make all tree nodes again in the same tree. The graph is ordered afresh only when new edges
//! and vertices have doubled the labels.

mod build;
mod customize;
mod derive;
mod forecast;
mod label;
mod measures;
mod nearest;
mod node;
mod order;
mod path;
mod read;
mod record;
mod repair;
mod table;
mod tree;
mod vector;

use std::borrow::Cow;

use super::hubs::HubIndex;
use super::plan::{Cost, Index, Job, Plan, PlanInput, RebuildReason, RepairLimits, Shape};
use super::verify::compare;
use crate::error::{Error, Result};
use crate::graph::{Arcs, Side, Vertex};
use crate::monitor::Monitor;
use crate::options::{Order, Parameters};
use crate::store::{Edit, Kind, Meta, Patch, Profile, Store};
use build::SeparatorLabels;
use forecast::SeparatorForecast;
use node::{Prefetch, TreeNode};
use order::dissect;
use record::decode_parent;
use repair::parents_after;
use tree::Tree;

pub(crate) use label::{Entries, NO_PATH, SeparatorRef};
pub(crate) use measures::{MeasuredShortcuts, Sweep};
pub(crate) use nearest::Nearest;
pub(super) use path::{next_hop, unpack};
pub(crate) use read::StoredTree;
pub(super) use record::decode_is_stored;
pub(super) use repair::TreeRepair;
pub(super) use table::Columns;
pub(crate) use table::GROUP;

pub(super) struct SeparatorIndex;

impl SeparatorIndex {
    fn plan_for(tree: Tree, cost: Cost) -> Plan {
        Plan::new(Some(Kind::Separators), tree.hierarchy(), cost, move |job| {
            Ok(Box::new(SeparatorLabels::new(&tree, job)?))
        })
    }
}

impl Index for SeparatorIndex {
    fn planning_memory(&self, parameters: Parameters, shape: Shape) -> f64 {
        HubIndex.planning_memory(parameters, shape)
    }

    /// It gives way to an order of importance unless the graph has small separators, or the user insists.
    fn plan(&self, input: &PlanInput) -> Result<Plan> {
        // So small a graph fits the processor's cache in any order.
        const FEW_VERTICES: usize = 4096;
        let &PlanInput { parameters: Parameters { order, .. }, graph, shape, monitor, .. } = input;
        // A square grid has about half as many shortcuts a vertex, and a social graph of dense circles more.
        let count = shape.vertices as f64 + 1.0;
        let is_few = |shortcuts: f64| {
            order == Order::Separators || shortcuts <= shape.sides() * (8.0 + 3.0 * count.log2())
        };
        if order != Order::Importance
            && is_few(shape.edges as f64 / count)
            && let Some(tree) = dissect(graph, order == Order::Auto, monitor)?
            && let forecast = SeparatorForecast::new(graph, &tree)
            && is_few(forecast.shortcuts)
        {
            // With ids in the order of rank, a subtree's records lie together, and its nodes are small.
            let renumbers = shape.vertices > FEW_VERTICES && input.removed.is_none();
            let renumbering = renumbers.then(|| tree.order().to_vec());
            let tree = if renumbers { tree.renumbered() } else { tree };
            return Ok(Plan { renumbering, ..Self::plan_for(tree, forecast.cost(shape)) });
        }
        HubIndex.plan(input)
    }

    fn replan(&self, store: &Store, edit: &Edit, input: &PlanInput) -> Result<Option<Plan>> {
        let Some(parents) = parents_after(store, edit, input.monitor)? else { return Ok(None) };
        let tree = StoredTree::new(store, None).with_parents(parents, input.graph)?;
        // Removed vertices keep their places in the tree, but have no entries.
        let live = tree.entries(input.removed.unwrap_or_default()) as f64;
        let entries = input.shape.sides() * live / input.shape.vertices.max(1) as f64;
        let cost = SeparatorForecast::new(input.graph, &tree).cost(input.shape);
        Ok(Some(Self::plan_for(tree, Cost { entries, ..cost })))
    }

    fn verify(&self, store: &Store, job: &Job) -> Result<u64> {
        let stored = StoredTree::new(store, None);
        let tree = stored.with_parents(stored.scan(decode_parent)?, &job.graph.adjacency)?;
        compare(store, job, SeparatorLabels::new(&tree, job)?)
    }

    fn repair(
        &self,
        store: &Store,
        edit: &Edit,
        limits: RepairLimits,
        monitor: &Monitor,
    ) -> Result<Option<Patch>> {
        // Beyond this, most stored labels and most blocks of tree nodes change.
        let most_edges = 1000 + store.meta().id_count as usize / 64;
        if edit.edges.len() > if limits.is_quick { 32 } else { most_edges } {
            return Ok(None);
        }
        let graph = edit.arcs_after(store)?;
        let arcs = |v, side, arcs: &mut Vec<_>| {
            graph[side].arcs(v).clone_into(arcs);
            Ok(())
        };
        let Some(repair) = TreeRepair::new(store, edit, arcs, limits.is_quick, monitor)? else {
            return Ok(None);
        };
        let mut patch = Patch::new(store, edit)?;
        repair.write(store, &mut patch).map(|()| Some(patch))
    }

    fn outgrown(&self, meta: &Meta) -> Option<RebuildReason> {
        HubIndex.outgrown(meta)
    }
}

/// The tree nodes of one graph, wherever they are kept.
pub(crate) trait TreeNodes {
    fn profile(&self) -> Profile;

    fn node(&self, v: Vertex) -> Result<TreeNode<'_>>;

    /// The label of a vertex whose node [says that it is stored](TreeNode::is_stored).
    fn stored_label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>>;

    fn prefetch(&self, v: Vertex, part: Prefetch);

    /// The error for tree nodes and labels that do not fit together.
    fn broken(&self) -> Error;

    /// The tree node of `v`, which must have this depth. Checking that keeps every walk in a damaged tree short.
    #[inline(always)]
    fn node_at(&self, v: Vertex, depth: u32) -> Result<TreeNode<'_>> {
        self.node(v)
            .and_then(|node| if node.depth() == depth { Ok(node) } else { Err(self.broken()) })
    }

    /// The tree node of `v`, which must have this parent and this depth.
    #[inline(always)]
    fn child(&self, v: Vertex, parent: Vertex, depth: u32) -> Result<TreeNode<'_>> {
        let node = self.node_at(v, depth)?;
        if node.parent() == Some(parent) { Ok(node) } else { Err(self.broken()) }
    }

    #[inline(always)]
    fn separator_label<'a>(&self, label: &'a [u8]) -> Result<SeparatorRef<'a>> {
        SeparatorRef::new(label).ok_or_else(|| self.broken())
    }
}

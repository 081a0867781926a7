//! Repairs separator labels after an edit, for an update or for a view.
//!
//! New edges first get a place in the elimination tree. Then the tree nodes that change are made again from the
//! bottom up, and the stored labels from the top down. Each pass stops where nothing has changed.

mod nodes;
mod placement;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};
use placement::Placement;
pub(crate) use placement::parents_after;

use super::TreeNodes;
use super::derive::derive;
use super::node::TreeNode;
use super::read::StoredTree;
use super::record::encode_node;
use crate::error::Result;
use crate::graph::{HalfEdge, Side, Vertex};
use crate::monitor::Monitor;
use crate::store::{Cache, Edit, Keyspace, Patch, Profile, Stale, Store};

/// An update compares up to so many derived labels with their old selves, to report which have changed.
const MOST_COMPARED: usize = 512;

/// The tree nodes and stored labels that an edit changes.
pub(crate) struct TreeRepair {
    pub(super) profile: Profile,
    /// How many of the edit's units make one of the store's.
    pub(super) factor: u64,
    pub(super) nodes: HashMap<Vertex, TreeNode<'static>>,
    /// By position.
    pub(super) labels: HashMap<u32, Vec<u8>>,
    /// The roots of the small subtrees whose derived labels may change.
    stale: Vec<Vertex>,
    pub(super) id_count: Vertex,
    /// The labels that a view has derived. For an update it has no capacity.
    pub(super) derived: Cache,
}

impl TreeRepair {
    /// `arcs` gives the arcs of a vertex after the edit. `None` if new edges would move so much of the tree that making
    /// it all again is quicker, or if the edit has fewer decimals than the store.
    pub(crate) fn new(
        store: &Store,
        edit: &Edit,
        arcs: impl Fn(Vertex, Side, &mut Vec<HalfEdge>) -> Result<()>,
        is_quick: bool,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let profile = store.meta().profile;
        let most_moved = if is_quick { 1024 } else { 4096 + store.meta().id_count as usize / 16 };
        let Some(factor) = edit.factor(profile.scale) else { return Ok(None) };
        let mut placement = Placement::new(store, edit);
        if !placement.join_all(store, edit, Some(most_moved), monitor)? {
            return Ok(None);
        }
        let Some(depths) = placement.new_depths(most_moved)? else { return Ok(None) };
        let (nodes, labels, stale) = Default::default();
        let (profile, id_count) = (Profile { scale: edit.scale, ..profile }, edit.id_count(store));
        let mut repair =
            Self { profile, factor, nodes, labels, stale, id_count, derived: Cache::new(0) };
        repair.make_nodes(store, edit, &placement, &depths, arcs, monitor)?;
        repair.make_labels(store, monitor)?;
        Ok(Some(repair))
    }

    #[inline(always)]
    fn over<'a>(&'a self, store: &'a Store) -> StoredTree<'a> {
        StoredTree::new(store, Some(self))
    }

    /// Makes room for the labels of a view.
    pub(crate) fn with_cache(mut self, store: &Store) -> Self {
        self.derived = Cache::new(store.derived.capacity() / 4);
        self.derived.cover_with_headers(store.position(self.id_count, Side::Out));
        self
    }

    /// Adds it to the patch of its edit.
    pub(crate) fn write(self, store: &Store, patch: &mut Patch) -> Result<()> {
        let stale = self.stale_vertices(store)?;
        patch.stale = if stale.len() <= MOST_COMPARED {
            Stale::Exactly(self.really_changed(store, stale)?)
        } else {
            Stale::Among(stale)
        };
        let sides = self.profile.direction.side_count() as u64;
        let entries = |node: &TreeNode| {
            if node.tree_position().is_removed { 0 } else { sides * (u64::from(node.depth()) + 1) }
        };
        for (&v, node) in &self.nodes {
            let before = if v < store.meta().id_count {
                entries(&StoredTree::new(store, None).node(v)?)
            } else {
                0
            };
            patch.meta.counts.entries =
                (patch.meta.counts.entries + entries(node)).saturating_sub(before);
            let mut item = Vec::new();
            encode_node(v, node, &mut item);
            patch.set_item(Keyspace::TreeNodes, v, item);
        }
        self.labels.into_iter().for_each(|(position, label)| patch.set_label_at(position, label));
        Ok(())
    }

    fn really_changed(&self, store: &Store, vertices: Vec<Vertex>) -> Result<Vec<Vertex>> {
        let mut changed = Vec::new();
        for v in vertices {
            for side in self.profile.direction.sides() {
                if v >= store.meta().id_count
                    || *StoredTree::new(store, None).label(v, side)?
                        != *derive(&self.over(store), v, side)?
                {
                    changed.push(v);
                    break;
                }
            }
        }
        Ok(changed)
    }

    fn stale_vertices(&self, store: &Store) -> Result<Vec<Vertex>> {
        let (mut stale, mut waiting) = (HashSet::default(), self.stale.clone());
        while let Some(v) = waiting.pop() {
            if stale.insert(v) {
                waiting.extend(self.over(store).get(v)?.children());
            }
        }
        Ok(stale.into_iter().collect())
    }

    /// Derives the stored labels that changed nodes reach, the highest first.
    fn make_labels(&mut self, store: &Store, monitor: &Monitor) -> Result<()> {
        let mut listed: HashSet<_> = self.nodes.keys().copied().collect();
        let mut waiting: BinaryHeap<_> =
            self.nodes.iter().map(|(&v, node)| Reverse((node.depth(), v))).collect();
        let (mut relabelled, mut children) = (HashSet::default(), Vec::new());
        while let Some(Reverse((depth, v))) = waiting.pop() {
            monitor.check()?;
            if !self.over(store).node(v)?.is_stored() {
                self.stale.push(v);
                continue;
            }
            let was_stored =
                v < store.meta().id_count && StoredTree::new(store, None).node(v)?.is_stored();
            for side in self.profile.direction.sides() {
                let nodes = self.over(store);
                let label = derive(&nodes, v, side)?;
                if !was_stored || *nodes.stored_label(v, side)? != *label {
                    self.labels.insert(self.profile.position(v, side), label);
                    relabelled.insert(v);
                }
            }
            // A label depends on those of its heads. A vertex below has only heads that this one has too.
            let nodes = self.over(store);
            children.extend(nodes.node(v)?.children());
            for child in children.drain(..) {
                let node = nodes.node(child)?;
                let mut heads = node.shortcuts(Side::Out).iter();
                if heads.any(|up| relabelled.contains(&up.head)) && listed.insert(child) {
                    waiting.push(Reverse((depth + 1, child)));
                }
            }
        }
        Ok(())
    }
}

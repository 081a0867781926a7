//! Makes the tree nodes that an edit changes, the deepest first.

use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::TreeRepair;
use super::placement::Placement;
use crate::error::Result;
use crate::graph::{HalfEdge, Side, Vertex};
use crate::index::separators::TreeNodes;
use crate::index::separators::customize::Customizer;
use crate::index::separators::label::NO_PATH;
use crate::index::separators::node::{TreeNode, TreePosition};
use crate::index::separators::read::StoredTree;
use crate::monitor::Monitor;
use crate::store::{Edit, Store};

/// The vertices whose tree nodes may change. Each is taken once.
struct Worklist<'a> {
    stored: StoredTree<'a>,
    /// The depths that the edit changes.
    depths: &'a HashMap<Vertex, u32>,
    by_depth: BinaryHeap<(u32, Vertex)>,
    listed: HashSet<Vertex>,
}

impl Worklist<'_> {
    fn depth(&self, v: Vertex) -> Result<u32> {
        self.depths.get(&v).map_or_else(|| Ok(self.stored.node(v)?.depth()), |&depth| Ok(depth))
    }

    fn add(&mut self, v: Vertex) -> Result<()> {
        if self.listed.insert(v) {
            self.by_depth.push((self.depth(v)?, v));
        }
        Ok(())
    }

    /// Adds the vertices that a change in the tree node of `v` affects.
    fn spread(
        &mut self,
        nodes: &impl TreeNodes,
        v: Vertex,
        old: Option<&TreeNode>,
        new: &TreeNode,
    ) -> Result<()> {
        let shape = |node: &TreeNode| -> Vec<_> {
            node.shortcuts(Side::Out).iter().map(|up| (up.head, up.depth)).collect()
        };
        let (before, after) = (old.map(shape), shape(new));
        let Some(old) = old.filter(|_| before.as_ref() == Some(&after)) else {
            return before
                .into_iter()
                .flatten()
                .chain(after)
                .try_for_each(|(head, _)| self.add(head));
        };
        if let Some(parent) =
            new.parent().filter(|_| old.tree_position().size != new.tree_position().size)
        {
            self.add(parent)?;
        }
        let has_changed = |at: &usize| {
            let weight = |node: &TreeNode, side| node.shortcuts(side).get(*at).weight;
            new.direction().sides().any(|side| weight(old, side) != weight(new, side))
        };
        let highest = (0..after.len()).rfind(has_changed);
        for (at, &(head, _)) in after.iter().enumerate().take(highest.map_or(0, |at| at + 1)) {
            if !self.listed.contains(&head) && is_affected(&nodes.node(head)?, v, [old, new], at) {
                self.add(head)?;
            }
        }
        Ok(())
    }
}

/// Whether a shortcut of `upper` went through `v` by a path whose length has changed, or may do so now. The shortcut
/// from `v` to it is at the position `at`.
fn is_affected(upper: &TreeNode, v: Vertex, [old, new]: [&TreeNode; 2], at: usize) -> bool {
    upper.direction().sides().any(|side| {
        let [down_before, down] =
            [old, new].map(|node| node.shortcuts(side.opposite()).get(at).weight);
        let [ups_before, ups] = [old, new].map(|node| node.shortcuts(side).above(at).iter());
        let mut shortcuts = upper.shortcuts(side).iter();
        ups_before.zip(ups).any(|(up_before, up)| {
            let weight = (down + up.weight).min(NO_PATH);
            weight != (down_before + up_before.weight).min(NO_PATH)
                && shortcuts
                    .find(|own| own.depth == up.depth)
                    .is_none_or(|own| own.via == v || weight <= own.weight && weight < NO_PATH)
        })
    })
}

impl TreeRepair {
    pub(super) fn make_nodes(
        &mut self,
        store: &Store,
        edit: &Edit,
        placement: &Placement,
        depths: &HashMap<Vertex, u32>,
        read_arcs: impl Fn(Vertex, Side, &mut Vec<HalfEdge>) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<()> {
        let mut worklist = Worklist {
            stored: StoredTree::new(store, None),
            depths,
            by_depth: BinaryHeap::new(),
            listed: HashSet::default(),
        };
        depths
            .keys()
            .chain(placement.children.keys())
            .chain(&edit.removed)
            .try_for_each(|&v| worklist.add(v))?;
        for edge in &edit.edges {
            worklist.add(if worklist.depth(edge.u)? > worklist.depth(edge.v)? {
                edge.u
            } else {
                edge.v
            })?;
        }
        let (mut customizer, mut arcs) = (Customizer::default(), Vec::new());
        while let Some((depth, v)) = worklist.by_depth.pop() {
            monitor.check()?;
            customizer.begin(depth, placement.parent(v)?);
            for side in edit.direction.sides() {
                read_arcs(v, side, &mut arcs)?;
                for &arc in &arcs {
                    customizer.add_arc(side, arc, worklist.depth(arc.head)?);
                }
            }
            let nodes = self.over(store);
            let old = (v < store.meta().id_count).then(|| nodes.node(v)).transpose()?;
            // A new vertex has its id for a rank, which no other has.
            let before = old.as_ref().map_or(
                TreePosition { rank: v, depth, size: 0, is_removed: false },
                TreeNode::tree_position,
            );
            let tree_position = TreePosition {
                depth,
                is_removed: before.is_removed || edit.removed.contains(&v),
                ..before
            };
            let mut children = placement.children_of(v)?;
            children.sort_unstable();
            children.dedup();
            let new = customizer.finish(&nodes, v, tree_position, &children)?;
            if old.as_ref() != Some(&new) {
                worklist.spread(&nodes, v, old.as_ref(), &new)?;
                self.nodes.insert(v, new);
            }
        }
        Ok(())
    }
}

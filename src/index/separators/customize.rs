//! Makes the tree node of a vertex from its edges and the tree nodes below it. The field calls this customization.

use std::collections::VecDeque;

use super::TreeNodes;
use super::label::NO_PATH;
use super::node::{Prefetch, STORED_SIZE, Shortcut, TreeNode, TreePosition};
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};

/// The best path so far to one ancestor. Of two that are as long, the one with the deeper via vertex wins, and an edge
/// wins over both. That keeps paths free of loops, even where edges have no length.
///
/// It is packed in one number, so that comparing needs no branch: the weight, the via vertex's depth inverted, and the
/// via vertex.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate(u128);

impl Candidate {
    const NONE: Self = Self::by_edge(NO_PATH);

    const fn by_edge(weight: u64) -> Self {
        Self((weight as u128) << 64)
    }

    #[inline(always)]
    fn through(via: Vertex, depth: u32, weight: u64) -> Self {
        Self(Self::by_edge(weight).0 | u128::from(!depth) << 32 | u128::from(via))
    }

    fn shortcut(self, head: Vertex, depth: u32) -> Shortcut {
        let via = if self.0 as u64 == 0 { NO_VERTEX } else { self.0 as Vertex };
        Shortcut { head, depth, weight: (self.0 >> 64) as u64, via }
    }
}

/// Reusable scratch space. A tree node takes [`begin`](Self::begin), its edges, and [`finish`](Self::finish).
#[derive(Default)]
pub(crate) struct Customizer {
    depth: u32,
    /// By depth, the ancestor that gets a shortcut, or `NO_VERTEX`.
    heads: Vec<Vertex>,
    /// The depths of those.
    depths: Vec<u32>,
    /// By side and depth.
    candidates: [Vec<Candidate>; 2],
    below: VecDeque<Visit>,
    shortcuts: Vec<Shortcut>,
}

/// A descendant that may have a shortcut to the vertex.
struct Visit {
    vertex: Vertex,
    parent: Vertex,
    depth: u32,
}

impl Customizer {
    pub(crate) fn begin(&mut self, depth: u32, parent: Option<Vertex>) {
        self.depths.drain(..).for_each(|depth| self.heads[depth as usize] = NO_VERTEX);
        self.depth = depth;
        if self.heads.len() < depth as usize {
            self.heads.resize(depth as usize, NO_VERTEX);
            self.candidates
                .iter_mut()
                .for_each(|candidates| candidates.resize(depth as usize, Candidate::NONE));
        }
        if let Some((parent, depth)) = parent.zip(depth.checked_sub(1)) {
            self.enlist(parent, depth);
        }
    }

    #[inline(always)]
    fn enlist(&mut self, head: Vertex, depth: u32) {
        if std::mem::replace(&mut self.heads[depth as usize], head) == NO_VERTEX {
            self.depths.push(depth);
            self.candidates
                .iter_mut()
                .for_each(|candidates| candidates[depth as usize] = Candidate::NONE);
        }
    }

    /// Adds an arc whose head has this depth. One that leads down belongs to the tree node of its head.
    #[inline]
    pub(crate) fn add_arc(&mut self, side: Side, HalfEdge { head, weight }: HalfEdge, depth: u32) {
        if depth < self.depth {
            self.enlist(head, depth);
            self.candidates[side as usize][depth as usize] =
                Candidate::by_edge(weight.min(NO_PATH));
        }
    }

    /// The tree node of `v`. `nodes` must have those of its descendants. The size in `tree_position` is filled in.
    pub(crate) fn finish(
        &mut self,
        nodes: &impl TreeNodes,
        v: Vertex,
        tree_position: TreePosition,
        children: &[Vertex],
    ) -> Result<TreeNode<'static>> {
        let (direction, mut size) = (nodes.profile().direction, 1);
        if self.depth > 0 && self.heads[self.depth as usize - 1] == NO_VERTEX {
            return Err(nodes.broken());
        }
        self.below.clear();
        for &vertex in children {
            let child = nodes.child(vertex, v, self.depth + 1)?;
            size = STORED_SIZE.min(size + child.tree_position().size);
            child
                .shortcuts(Side::Out)
                .above(0)
                .iter()
                .for_each(|up| self.enlist(up.head, up.depth));
            self.pass_through(nodes, vertex, &child, 0);
        }
        // A vertex has a shortcut to `v` only if its parent does.
        while let Some(Visit { vertex, parent, depth }) = self.below.pop_front() {
            // Below a dense core the nodes are too many for the processor's caches.
            self.below
                .get(4)
                .into_iter()
                .for_each(|soon| nodes.prefetch(soon.vertex, Prefetch::End));
            let node = nodes.child(vertex, parent, depth)?;
            if let Some(at) = node.shortcuts(Side::Out).position(self.depth) {
                self.pass_through(nodes, vertex, &node, at);
            }
        }

        self.depths.sort_unstable();
        self.shortcuts.clear();
        for candidates in &self.candidates[..direction.side_count()] {
            self.shortcuts.extend(self.depths.iter().rev().map(|&depth| {
                candidates[depth as usize].shortcut(self.heads[depth as usize], depth)
            }));
        }
        let mut bytes = Vec::new();
        TreeNode::append(
            TreePosition { size, ..tree_position },
            direction,
            &self.shortcuts,
            children,
            &mut bytes,
        );
        Ok(TreeNode(bytes.into()))
    }

    /// Tries the paths through a descendant, whose shortcut to the vertex is at the position `at`.
    #[inline(always)]
    fn pass_through(&mut self, nodes: &impl TreeNodes, vertex: Vertex, node: &TreeNode, at: usize) {
        let depth = node.depth();
        for child in node.children() {
            nodes.prefetch(child, Prefetch::Offset);
            self.below.push_back(Visit { vertex: child, parent: vertex, depth: depth + 1 });
        }
        for side in node.direction().sides() {
            let (down, candidates) = (
                node.shortcuts(side.opposite()).get(at).weight,
                &mut self.candidates[side as usize][..],
            );
            for up in node.shortcuts(side).above(at).iter() {
                let (candidate, best) = (
                    Candidate::through(vertex, depth, down + up.weight),
                    &mut candidates[up.depth as usize],
                );
                *best = std::hint::select_unpredictable(candidate < *best, candidate, *best);
            }
        }
    }
}

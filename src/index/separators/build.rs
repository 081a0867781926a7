//! All tree nodes and stored labels of a graph, made on all threads.

use std::borrow::Cow;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::TreeNodes;
use super::customize::Customizer;
use super::derive::derive;
use super::node::{Prefetch, TreeNode, TreePosition};
use super::record::encode_node;
use super::tree::Tree;
use crate::error::{Error, Result};
use crate::graph::{Arcs, Side, Sided, Vertex};
use crate::index::plan::Job;
use crate::monitor::Stage;
use crate::store::{
    BLOCK, BlockWriter, Key, Keyspace, LabelRecords, Meta, Profile, Records, StoredGraph,
};
use crate::system::{parallel, prefetch};

pub(crate) struct SeparatorLabels {
    profile: Profile,
    nodes: Vec<OnceLock<Box<[u8]>>>,
    /// Boxed, since few vertices have any.
    labels: Vec<OnceLock<Box<Sided<Vec<u8>>>>>,
    entries: u64,
}

impl SeparatorLabels {
    /// The tree must [fit](Tree::fits) the graph.
    pub(crate) fn new(tree: &Tree, job: &Job) -> Result<Self> {
        let &Job { graph, profile, monitor, .. } = job;
        let count = tree.order().len();
        let removed = graph.removed.iter().filter(|&&is_removed| is_removed).count() as u64;
        let all = Self {
            profile,
            nodes: (0..count).map(|_| OnceLock::new()).collect(),
            labels: (0..count).map(|_| OnceLock::new()).collect(),
            entries: (tree.entries(&graph.removed) + removed)
                * profile.direction.side_count() as u64,
        };
        let (mut top, rest): (Vec<Vertex>, Vec<_>) =
            tree.order().iter().partition(|&&v| tree.is_stored(v));
        top.sort_by_key(|&v| tree.depth(v));
        let levels = || top.chunk_by(|&a, &b| tree.depth(a) == tree.depth(b));

        // Each thread takes whole small subtrees, and then the vertices of one depth are independent.
        let stage = monitor.stage("weighing shortcuts", count);
        let make = |scratch: &mut _, vertices: &[Vertex]| {
            vertices.iter().rev().try_for_each(|&v| all.make_node(v, graph, tree, scratch))?;
            stage.advance(vertices.len())
        };
        let small = rest
            .par_iter()
            .filter(|&&v| tree.parent(v).is_none_or(|parent| tree.is_stored(parent)));
        small.try_for_each_init(Default::default, |scratch, &v| make(scratch, tree.subtree(v)))?;
        levels()
            .rev()
            .try_for_each(|level| level.par_chunks(1).try_for_each_init(Default::default, make))?;

        let stage = monitor.stage("computing labels", top.len());
        for level in levels() {
            level.par_iter().with_min_len(8).try_for_each(|&v| {
                let sides = Sided::try_new(profile.direction, |side| derive(&all, v, side));
                sides.map(|sides| _ = all.labels[v as usize].set(sides.into()))
            })?;
            stage.advance(level.len())?;
        }
        Ok(all)
    }

    fn make_node(
        &self,
        v: Vertex,
        graph: &StoredGraph,
        tree: &Tree,
        (customizer, children): &mut (Customizer, Vec<Vertex>),
    ) -> Result<()> {
        customizer.begin(tree.depth(v), tree.parent(v));
        for side in self.profile.direction.sides() {
            for &arc in graph.adjacency.side(side).arcs(v) {
                customizer.add_arc(side, arc, tree.depth(arc.head));
            }
        }
        children.clear();
        children.extend(tree.children(v));
        children.sort_unstable();
        let (rank, is_removed) = (graph.hierarchy.rank(v), graph.removed[v as usize]);
        let node = customizer.finish(
            self,
            v,
            TreePosition { rank, depth: tree.depth(v), size: 0, is_removed },
            children,
        )?;
        let _ = self.nodes[v as usize].set(node.0.into());
        Ok(())
    }

    /// `None` if it is not stored.
    pub(crate) fn label(&self, v: Vertex, side: Side) -> Option<&[u8]> {
        self.labels[v as usize].get().map(|sides| &sides[side][..])
    }
}

impl LabelRecords for SeparatorLabels {
    fn entries(&self) -> u64 {
        self.entries
    }

    fn write(
        self: Box<Self>,
        meta: &Meta,
        _: &StoredGraph,
        out: &dyn Records,
        stage: &Stage,
    ) -> Result<()> {
        let firsts = (0..meta.id_count).step_by(BLOCK).collect();
        parallel::for_each_with(firsts, out.likes_order(), Vec::new, |item, first| {
            let (mut block, vertices) = (BlockWriter::new(), (first..meta.id_count).take(BLOCK));
            for v in vertices.clone() {
                encode_node(v, &self.node(v)?, item);
                block.push(item);
                for side in meta.profile.direction.sides() {
                    let key = Key::label(meta.profile.position(v, side));
                    self.label(v, side)
                        .map_or_else(|| out.leave_out(key), |it| out.put(key, it))?;
                }
            }
            out.put(Key::block(Keyspace::TreeNodes, first), &block.finish())?;
            stage.advance(vertices.len())
        })
    }
}

impl TreeNodes for SeparatorLabels {
    fn profile(&self) -> Profile {
        self.profile
    }

    #[inline(always)]
    fn node(&self, v: Vertex) -> Result<TreeNode<'_>> {
        self.nodes[v as usize]
            .get()
            .map(|node| TreeNode(Cow::Borrowed(node)))
            .ok_or_else(|| self.broken())
    }

    fn stored_label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        self.label(v, side).map(Cow::Borrowed).ok_or_else(|| self.broken())
    }

    #[inline(always)]
    fn prefetch(&self, v: Vertex, part: Prefetch) {
        match part {
            Prefetch::Offset => prefetch(&self.nodes[v as usize]),
            _ => self.nodes[v as usize].get().into_iter().for_each(|node| part.of(node)),
        }
    }

    #[cold]
    fn broken(&self) -> Error {
        Error::damaged(Path::new("the index"), "its tree does not fit its graph")
    }
}

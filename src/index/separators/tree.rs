//! A whole elimination tree in flat arrays. With several components it is a forest.

use super::node::STORED_SIZE;
use crate::graph::{Adjacency, NO_VERTEX, Vertex};
use crate::index::entry::Rank;
use crate::store::Hierarchy;

pub(crate) struct Tree {
    /// `NO_VERTEX` for a root.
    parents: Vec<Vertex>,
    depths: Vec<u32>,
    sizes: Vec<u32>,
    /// The vertices by rank: each is followed by its subtrees, the largest first.
    order: Vec<Vertex>,
    ranks: Vec<Rank>,
}

impl Tree {
    /// `None` if the parents run in a circle.
    pub(crate) fn new(parents: Vec<Vertex>) -> Option<Self> {
        let count = parents.len();
        let (mut waiting, mut sizes) = (vec![0u32; count], vec![1; count]);
        for &parent in parents.iter().filter(|&&parent| parent != NO_VERTEX) {
            *waiting.get_mut(parent as usize)? += 1;
        }
        // From the leaves up, each vertex after all its children.
        let (mut upward, mut largest) = (Vec::with_capacity(count), vec![NO_VERTEX; count]);
        for leaf in 0..count {
            let mut v = leaf;
            while waiting[v] == 0 {
                waiting[v] = u32::MAX;
                upward.push(v as Vertex);
                let parent = parents[v] as usize;
                let Some(heaviest) = largest.get_mut(parent) else { break };
                if sizes.get(*heaviest as usize).is_none_or(|&size| size < sizes[v]) {
                    *heaviest = v as Vertex;
                }
                sizes[parent] += sizes[v];
                waiting[parent] -= 1;
                v = parent;
            }
        }
        if upward.len() < count {
            return None;
        }
        // By vertex, the next free rank in its subtree, after those of its largest child.
        let (mut free, mut next_root) = (waiting, 0);
        let (mut depths, mut ranks, mut order) = (vec![0; count], vec![0; count], vec![0; count]);
        for &v in upward.iter().rev() {
            let (at, parent) = (v as usize, parents[v as usize] as usize);
            let take = |next: &mut Rank| std::mem::replace(next, *next + sizes[at]);
            (depths[at], ranks[at]) = match largest.get(parent) {
                None => (0, take(&mut next_root)),
                Some(&first) if first == v => (depths[parent] + 1, ranks[parent] + 1),
                Some(_) => (depths[parent] + 1, take(&mut free[parent])),
            };
            free[at] = ranks[at] + 1 + sizes.get(largest[at] as usize).unwrap_or(&0);
            order[ranks[at] as usize] = v;
        }
        Some(Self { parents, depths, sizes, order, ranks })
    }

    /// The same tree, once each vertex has its rank for an id.
    pub(crate) fn renumbered(&self) -> Self {
        let by_rank = |values: &[u32]| self.order.iter().map(|&v| values[v as usize]).collect();
        let rank = |v| self.parent(v).map_or(NO_VERTEX, |parent| self.ranks[parent as usize]);
        let order: Vec<_> = (0..self.order.len() as Vertex).collect();
        Self {
            parents: self.order.iter().copied().map(rank).collect(),
            depths: by_rank(&self.depths),
            sizes: by_rank(&self.sizes),
            ranks: order.clone(),
            order,
        }
    }

    pub(crate) fn hierarchy(&self) -> Hierarchy {
        Hierarchy::ranked(self.order.clone()).expect("the order has each vertex once")
    }

    pub(crate) fn order(&self) -> &[Vertex] {
        &self.order
    }

    #[inline]
    pub(crate) fn parent(&self, v: Vertex) -> Option<Vertex> {
        Some(self.parents[v as usize]).filter(|&parent| parent != NO_VERTEX)
    }

    #[inline]
    pub(crate) fn depth(&self, v: Vertex) -> u32 {
        self.depths[v as usize]
    }

    pub(crate) fn is_stored(&self, v: Vertex) -> bool {
        self.sizes[v as usize] >= STORED_SIZE
    }

    /// A vertex and its descendants, by rank.
    #[inline]
    pub(crate) fn subtree(&self, v: Vertex) -> &[Vertex] {
        &self.order[self.ranks[v as usize] as usize..][..self.sizes[v as usize] as usize]
    }

    pub(crate) fn children(&self, v: Vertex) -> impl Iterator<Item = Vertex> {
        let mut rest = &self.subtree(v)[1..];
        std::iter::from_fn(move || {
            let child = *rest.first()?;
            rest = &rest[self.sizes[child as usize] as usize..];
            Some(child)
        })
    }

    /// The entries in one side of all labels, but for those of the vertices that are `removed`.
    pub(crate) fn entries(&self, removed: &[bool]) -> u64 {
        let is_live = |&(v, _): &(usize, _)| removed.get(v) != Some(&true);
        self.depths.iter().enumerate().filter(is_live).map(|(_, &depth)| u64::from(depth) + 1).sum()
    }

    /// Whether each edge joins a vertex to one of its ancestors.
    pub(crate) fn fits(&self, graph: &Adjacency) -> bool {
        let is_below = |u: Vertex, v: Vertex| {
            self.ranks[u as usize].wrapping_sub(self.ranks[v as usize]) < self.sizes[v as usize]
        };
        graph.edges().all(|edge| is_below(edge.u, edge.v) || is_below(edge.v, edge.u))
    }
}

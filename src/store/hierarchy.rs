//! The nested sets of centers, or the order of hubs.
//!
//! In the paper's notation `A(0)` is all vertices, and each `A(i+1)` is a sample of `A(i)`, up to the
//! *top level* `A(k-1)`. Hub labels use the same type, with one level that holds all vertices by rank.

use crate::graph::{Adjacency, Vertex};

/// The level of each vertex: the highest `i` for which it is in `A(i)`.
#[derive(Clone, Debug)]
pub(crate) struct Hierarchy {
    levels: u8,
    level: Vec<u8>,
    top: Vec<Vertex>,
    top_slot: Vec<u32>,
}

impl Hierarchy {
    pub(crate) fn new(levels: u8, level: impl IntoIterator<Item = u8>) -> Self {
        let mut all = Self { levels, level: Vec::new(), top: Vec::new(), top_slot: Vec::new() };
        level.into_iter().for_each(|level| all.push(level));
        all
    }

    /// One level whose slots are ranks: `order` has every vertex once, the highest hub first.
    pub(crate) fn ranked(order: Vec<Vertex>) -> Option<Self> {
        let mut top_slot = vec![u32::MAX; order.len()];
        for (rank, &v) in (0..).zip(&order) {
            *top_slot.get_mut(v as usize).filter(|slot| **slot == u32::MAX)? = rank;
        }
        Some(Self { levels: 1, level: vec![0; order.len()], top: order, top_slot })
    }

    /// The rank of a vertex among the hubs, which is its slot.
    #[inline]
    pub(crate) fn rank(&self, v: Vertex) -> u32 {
        self.top_slot[v as usize]
    }

    /// Adds the next vertex. Top-level centers keep their slots.
    pub(crate) fn push(&mut self, level: u8) {
        self.top_slot.push(self.top.len() as u32);
        if level == self.top_level() {
            self.top.push(self.level.len() as Vertex);
        }
        self.level.push(level);
    }

    /// The same, without the vertices that were [pushed](Self::push) after the first `count`.
    pub(super) fn truncated(&self, count: Vertex) -> Self {
        Self {
            levels: self.levels,
            level: self.level[..count as usize].to_vec(),
            top: self.top.iter().copied().filter(|&v| v < count).collect(),
            top_slot: self.top_slot[..count as usize].to_vec(),
        }
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.level.len()
    }

    pub(crate) fn levels(&self) -> u8 {
        self.levels
    }

    #[inline]
    pub(crate) fn top_level(&self) -> u8 {
        self.levels - 1
    }

    #[inline]
    pub(crate) fn level(&self, v: Vertex) -> u8 {
        self.level[v as usize]
    }

    /// The top level's centers, in order. A center's position here is its *slot* in every label.
    pub(crate) fn top(&self) -> &[Vertex] {
        &self.top
    }

    #[inline]
    pub(crate) fn top_slot(&self, center: Vertex) -> usize {
        self.top_slot[center as usize] as usize
    }

    /// The set `A(level)`.
    pub(crate) fn at_least(&self, level: u8) -> impl Iterator<Item = Vertex> + '_ {
        (0..self.level.len() as Vertex).filter(move |&v| self.level(v) >= level)
    }

    /// The set `A(level) - A(level + 1)`.
    pub(crate) fn exactly(&self, level: u8) -> Vec<Vertex> {
        self.at_least(level).filter(|&v| self.level(v) == level).collect()
    }
}

/// All that labels are computed from.
#[derive(Clone, Debug)]
pub(crate) struct StoredGraph {
    pub(crate) adjacency: Adjacency,
    pub(crate) hierarchy: Hierarchy,
    /// A removed vertex keeps its id, without edges, so that no other vertex's id changes.
    pub(crate) removed: Vec<bool>,
}

impl StoredGraph {
    pub(crate) fn live_vertices(&self) -> impl Iterator<Item = Vertex> + '_ {
        self.adjacency.vertices().filter(|&v| !self.removed[v as usize])
    }
}

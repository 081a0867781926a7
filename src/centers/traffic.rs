//! Counts the shortest paths that cross each vertex, in a few random shortest-path trees.

use std::collections::BinaryHeap;

use rand::RngExt;
use rayon::prelude::*;

use super::Rng;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::monitor::Monitor;
use crate::parallel::Pool;
use crate::search::Search;

/// A shortest-path tree. It stands for the paths from its root to every vertex.
struct Tree {
    parent: Vec<Vertex>,
    /// The paths through each vertex that no chosen center lies on yet.
    paths: Vec<u32>,
}

impl Tree {
    fn grow(graph: &Adjacency, search: &mut Search, order: &mut Vec<Vertex>, root: Vertex) -> Self {
        let mut parent = vec![NO_VERTEX; graph.vertex_count()];
        let mut paths = vec![0; graph.vertex_count()];
        order.clear();
        search.explore(graph, [root], |v| {
            parent[v.vertex as usize] = v.parent;
            order.push(v.vertex);
        });
        for &v in order.iter().rev() {
            paths[v as usize] += 1;
            if v != root {
                paths[parent[v as usize] as usize] += paths[v as usize];
            }
        }
        Self { parent, paths }
    }

    /// Takes the paths through `center` out of the counts.
    fn cover(&mut self, graph: &Adjacency, center: Vertex) {
        let covered = self.paths[center as usize];
        if covered == 0 {
            return;
        }
        let mut above = self.parent[center as usize];
        while above != NO_VERTEX {
            self.paths[above as usize] -= covered;
            above = self.parent[above as usize];
        }
        let (mut below, mut next) = (vec![center], 0);
        while let Some(&v) = below.get(next) {
            next += 1;
            if std::mem::take(&mut self.paths[v as usize]) > 1 {
                let heads = graph.arcs(v).iter().map(|arc| arc.head);
                below.extend(heads.filter(|&head| self.parent[head as usize] == v));
            }
        }
    }
}

pub(super) struct Traffic {
    trees: Vec<Tree>,
}

impl Traffic {
    pub(super) fn sample(
        graph: &Adjacency,
        trees: usize,
        rng: &mut Rng,
        monitor: &Monitor,
    ) -> Result<Self> {
        let roots: Vec<Vertex> = (0..trees).map(|_| rng.random_range(graph.vertices())).collect();
        let stage = monitor.stage("choosing centers", trees);
        let scratch = Pool::default();
        let trees = roots.into_par_iter().map(|root| {
            stage.advance(1)?;
            Ok(scratch.with(<(Search, Vec<Vertex>)>::default, |(search, order)| {
                Tree::grow(graph, search, order, root)
            }))
        });
        Ok(Self { trees: trees.collect::<Result<_>>()? })
    }

    /// The uncovered paths through `v`. Its best tree is left out, or every root would look busy.
    fn through(&self, v: Vertex) -> u64 {
        let counts = self.trees.iter().map(|tree| u64::from(tree.paths[v as usize]));
        let (sum, most) = counts.fold((0, 0), |(sum, most), count| (sum + count, count.max(most)));
        sum - most
    }

    pub(super) fn counts(&self, graph: &Adjacency) -> Vec<u64> {
        graph.vertices().into_par_iter().map(|v| self.through(v)).collect()
    }

    /// Up to `wanted` vertices, each on the most paths that those before it miss.
    pub(super) fn greedy_cover(
        mut self,
        graph: &Adjacency,
        counts: &[u64],
        wanted: usize,
    ) -> Vec<Vertex> {
        let mut candidates: BinaryHeap<(u64, Vertex)> = counts.iter().copied().zip(0..).collect();
        let mut chosen = Vec::new();
        // Counts only fall, so a candidate whose count is up to date is the best one.
        while chosen.len() < wanted
            && let Some((stale, v)) = candidates.pop()
        {
            match self.through(v) {
                0 => {}
                count if count < stale => candidates.push((count, v)),
                _ => {
                    self.trees.par_iter_mut().for_each(|tree| tree.cover(graph, v));
                    chosen.push(v);
                }
            }
        }
        chosen
    }
}

//! Estimates which vertices many shortest paths cross, from a few random shortest-path trees.
//!
//! Such vertices make good centers and hubs. A vertex *covers* the paths that it lies on.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::{Adjacency, Arcs, HalfEdge, Side, Vertex};
use crate::monitor::Stage;
use crate::search::{Search, Settled};
use crate::system::parallel::Pool;

/// A shortest-path tree. It stands for the paths from its root to every vertex.
///
/// Its nodes are in depth-first order, so that a subtree is a range.
struct Tree {
    /// Each vertex's node; past the last if the root does not reach it.
    position: Vec<u32>,
    parent: Vec<u32>,
    /// The paths through each node that no chosen center lies on yet.
    paths: Vec<u32>,
}

/// A node in the order of the search, which keeps parents and children near each other.
#[derive(Clone, Copy, Default)]
struct Visited {
    vertex: Vertex,
    parent: u32,
    size: u32,
    paths: u32,
    position: u32,
}

/// The order of [`Search`] where all weights are equal, but several times as quick: it keeps no distances, and only a
/// bit for each vertex, which stays in the processor's cache.
fn breadth_first(graph: &impl Arcs, root: Vertex, visited: &mut Vec<Visited>) {
    let mut is_reached = vec![0u64; graph.vertex_count().div_ceil(64)];
    is_reached[root as usize / 64] = 1 << (root % 64);
    visited.resize(graph.vertex_count() + 1, Visited::default());
    (visited[0].vertex, visited[0].parent) = (root, 0);
    let (mut next, mut end) = (0, 1);
    while next < end {
        graph.prefetch(visited[(next + 16).min(end - 1)].vertex);
        for &HalfEdge { head, .. } in graph.arcs(visited[next].vertex) {
            let (word, bit) = (&mut is_reached[head as usize / 64], 1 << (head % 64));
            // Whether the head is new cannot be predicted, so this has no branch.
            (visited[end].vertex, visited[end].parent) = (head, next as u32);
            end += usize::from(*word & bit == 0);
            *word |= bit;
        }
        next += 1;
    }
    visited.truncate(end);
}

impl Tree {
    fn grow(
        graph: &impl Arcs,
        weight: impl Fn(Vertex) -> u32,
        search: &mut Search,
        visited: &mut Vec<Visited>,
        root: Vertex,
    ) -> Self {
        let mut position = vec![u32::MAX; graph.vertex_count()];
        if graph.common_weight().is_some() {
            breadth_first(graph, root, visited);
        } else {
            visited.clear();
            search.explore(graph, [root], |Settled { vertex, parent, .. }| {
                position[vertex as usize] = visited.len() as u32;
                let parent = position.get(parent as usize).copied().unwrap_or(0);
                visited.push(Visited { vertex, parent, ..Visited::default() });
            });
        }
        for node in &mut *visited {
            (node.size, node.paths, node.position) = (1, weight(node.vertex), 0);
        }
        // A node goes after its parent and the subtrees of the siblings counted before it.
        for at in (1..visited.len()).rev() {
            let Visited { parent, size, paths, .. } = visited[at];
            visited[at].position = visited[parent as usize].size;
            visited[parent as usize].size += size;
            visited[parent as usize].paths += paths;
        }
        let (mut parent, mut paths) = (vec![0; visited.len()], vec![0; visited.len()]);
        for at in 0..visited.len() {
            let above = visited[visited[at].parent as usize].position;
            visited[at].position += above;
            let Visited { vertex, paths: through, position: node, .. } = visited[at];
            (parent[node as usize], paths[node as usize]) = (above, through);
            position[vertex as usize] = node;
        }
        Self { position, parent, paths }
    }

    fn through(&self, v: Vertex) -> u32 {
        self.paths.get(self.position[v as usize] as usize).copied().unwrap_or(0)
    }

    /// Takes the paths through `center` out of the counts.
    fn cover(&mut self, center: Vertex) {
        let (node, covered) = (self.position[center as usize], self.through(center));
        if covered == 0 {
            return;
        }
        let mut above = node as usize;
        while above > 0 {
            above = self.parent[above] as usize;
            self.paths[above] -= covered;
        }
        // The subtree ends at the first node whose parent is before it.
        let below =
            self.parent[node as usize + 1..].iter().take_while(|&&parent| parent >= node).count();
        self.paths[node as usize..][..=below].fill(0);
    }
}

pub(crate) struct Traffic {
    trees: Vec<Tree>,
}

impl Traffic {
    /// Each vertex counts as the end of `weight` paths in each tree. The trees lead alternately from and to their
    /// roots, and `stage` counts them.
    pub(crate) fn sample(
        graph: &Adjacency,
        roots: Vec<Vertex>,
        weight: impl Fn(Vertex) -> u32 + Sync,
        stage: &Stage,
    ) -> Result<Self> {
        let scratch = Pool::default();
        let trees = roots.into_par_iter().enumerate().map(|(at, root)| {
            let side = [Side::Out, Side::In][at % 2];
            stage.advance(1)?;
            Ok(scratch.with(<(Search, Vec<Visited>)>::default, |(search, visited)| {
                Tree::grow(graph.side(side), &weight, search, visited, root)
            }))
        });
        Ok(Self { trees: trees.collect::<Result<_>>()? })
    }

    /// The uncovered paths through `v`. Its best tree is left out, or every root would look busy.
    fn through(&self, v: Vertex) -> u64 {
        let counts = self.trees.iter().map(|tree| u64::from(tree.through(v)));
        let (sum, most) = counts.fold((0, 0), |(sum, most), count| (sum + count, count.max(most)));
        sum - most
    }

    pub(crate) fn counts(&self, graph: &Adjacency) -> Vec<u64> {
        graph.vertices().into_par_iter().map(|v| self.through(v)).collect()
    }

    /// A greedy cover: each next vertex lies on the most paths that the earlier ones miss.
    pub(crate) fn greedy_cover(mut self, counts: &[u64]) -> impl Iterator<Item = Vertex> + use<> {
        let mut candidates: BinaryHeap<(u64, Vertex)> = counts.iter().copied().zip(0..).collect();
        std::iter::from_fn(move || {
            // Counts only fall, so a candidate whose count is up to date is the best one.
            while let Some((stale, v)) = candidates.pop() {
                match self.through(v) {
                    0 => {}
                    count if count < stale => candidates.push((count, v)),
                    _ => {
                        self.trees.par_iter_mut().for_each(|tree| tree.cover(v));
                        return Some(v);
                    }
                }
            }
            None
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::graph::{Direction, Edge};

    #[test]
    fn breadth_first_finds_the_tree_of_the_general_search() {
        let mut rng = crate::index::plan::Rng::seed_from_u64(1);
        let mut end = || rng.random_range(0..200);
        let edges = Vec::from_iter((0..400).map(|_| Edge { u: end(), v: end(), weight: 3 }));
        let (graph, mut visited) =
            (Adjacency::new(Direction::Directed, 200, edges.into_iter()), Vec::new());
        for root in graph.vertices() {
            let mut expected = Vec::new();
            Search::default().explore(&graph, [root], |it| expected.push((it.vertex, it.parent)));
            expected[0].1 = root;
            breadth_first(&graph, root, &mut visited);
            let found = visited.iter().map(|it| (it.vertex, visited[it.parent as usize].vertex));
            assert!(found.eq(expected));
        }
    }
}

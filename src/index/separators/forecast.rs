//! What a tree's shortcuts and labels will take, counted before any is made.

use super::label::separator_label_len;
use super::tree::Tree;
use crate::graph::{Adjacency, NO_VERTEX};
use crate::index::entry::Rank;
use crate::index::plan::{Cost, Shape};

/// Each figure is for the average vertex, with both of its sides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeparatorForecast {
    pub(crate) entries: f64,
    pub(crate) shortcuts: f64,
    /// The bytes of stored labels.
    pub(crate) labels: f64,
    /// The bytes of a stored tree node.
    pub(crate) node: f64,
}

impl SeparatorForecast {
    pub(crate) fn new(graph: &Adjacency, tree: &Tree) -> Self {
        let (count, sides) =
            (tree.order().len().max(1) as f64, graph.direction().side_count() as f64);
        // The vertices with a shortcut to `v` lie between it and its lower neighbours.
        let (mut counted_for, mut heads) = (vec![NO_VERTEX; tree.order().len()], 0.0);
        for v in graph.vertices() {
            counted_for[v as usize] = v;
            for lower in graph.neighbours(v).filter(|&lower| tree.depth(lower) > tree.depth(v)) {
                let ancestors = std::iter::successors(Some(lower), |&lower| tree.parent(lower));
                let is_new =
                    |&lower: &u32| std::mem::replace(&mut counted_for[lower as usize], v) != v;
                heads += ancestors.take_while(is_new).count() as f64 / count;
            }
        }
        let weight = graph.edges().map(|edge| edge.weight as f64).sum::<f64>()
            / graph.edge_count().max(1) as f64;
        let label = |v| {
            separator_label_len(f64::from(tree.depth(v) + 1), (weight * 2.0 * count.sqrt()) as u64)
        };
        // A shortcut spans a few edges, and a stored byte holds seven bits of its weight.
        let shortcut = 1.5 + sides * (1.8 + (8.0 * weight + 1.0).log(128.0));
        Self {
            entries: sides * tree.entries(&[]) as f64 / count,
            shortcuts: sides * heads,
            labels: sides * graph.vertices().filter(|&v| tree.is_stored(v)).map(label).sum::<f64>()
                / count,
            node: 10.0 + heads * shortcut,
        }
    }

    /// All tree nodes stay in memory, and in a packed file their records wait for the others too.
    pub(super) fn cost(self, shape: Shape) -> Cost {
        let in_memory = 130.0 + 22.0 * self.shortcuts + self.node + self.labels;
        Cost {
            entries: self.entries,
            stored_distances: Some(self.shortcuts + self.labels / 4.0),
            label_bytes: self.labels + self.node + size_of::<Rank>() as f64,
            writing: shape.vertices as f64 * in_memory,
            ..Cost::default()
        }
    }
}

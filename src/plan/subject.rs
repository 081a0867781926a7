//! Predicts what a build will take.

use super::request::DEFAULT_K;
use crate::construct::Outlook;
use crate::construct::centers::{Forecast, Recipe, neighbourhood_size};
use crate::graph::{Adjacency, Names};
use crate::label::{Rank, predicted_len};
use crate::method::MAX_LEVELS;
use crate::options::Centers;
use crate::search::Search;
use crate::store::footprint;

/// What sled takes while it loads.
const SLED_MEMORY: f64 = 100e6;

/// The facts about an input that its store's size follows from.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub(super) vertices: usize,
    edges: usize,
    name_bytes: usize,
    /// About the longest distance, in units.
    farthest: u64,
    /// The share of all vertices that the average one can reach.
    connectedness: f64,
    is_matrix: bool,
}

impl Subject {
    pub(crate) fn graph(names: &Names, graph: &Adjacency) -> Self {
        let mut sizes = vec![0u32; names.len()];
        graph.components().iter().for_each(|&lowest| sizes[lowest as usize] += 1);
        let share = |&size: &u32| f64::from(size) / names.len() as f64;
        let connectedness = sizes.iter().map(share).map(|share| share * share).sum();
        let (mut farthest, largest) = (0, graph.vertices().max_by_key(|&v| sizes[v as usize]));
        Search::default().explore(graph, largest, |v| farthest = v.distance);
        Self {
            edges: graph.edge_count(),
            farthest,
            connectedness,
            is_matrix: false,
            ..Self::matrix(names)
        }
    }

    /// The distances are not known yet, so they are taken to need four bytes.
    pub(crate) fn matrix(names: &Names) -> Self {
        Self {
            vertices: names.len(),
            edges: 0,
            name_bytes: names.text_len(),
            farthest: 1 << 30,
            connectedness: 1.0,
            is_matrix: true,
        }
    }

    /// What the paper expects of a label, which never holds more than its component.
    pub(crate) fn expected(self, recipe: Recipe) -> Forecast {
        let top = recipe.level_size(self.vertices, recipe.levels - 1) as f64;
        let (lower, reached) = (
            recipe.expected_entries(self.vertices) - top,
            self.vertices as f64 * self.connectedness,
        );
        let top = top * self.connectedness;
        Forecast::expected(top, lower.min(reached - top), self.farthest)
    }

    /// The k with the smallest store, if `k` is beyond it by enough to be worth a word.
    pub(super) fn better_k(self, k: u32, recipe_for: impl Fn(u32) -> Recipe) -> Option<u32> {
        let size = |k: &u32| {
            self.disk(recipe_for(*k), Outlook::Bunch(self.expected(recipe_for(*k)))) as u64
        };
        let best = (1..=k.min(MAX_LEVELS.into())).min_by_key(size)?;
        let is_notable = k > 2 * DEFAULT_K || k > DEFAULT_K && size(&k) > size(&best) + 1_000_000;
        (best < k && is_notable).then_some(best)
    }

    /// The bytes of the store.
    pub(super) fn disk(self, recipe: Recipe, outlook: Outlook) -> f64 {
        let (n, m) = (self.vertices as f64, self.edges as f64);
        let label = match outlook {
            Outlook::Bunch(Forecast { top, lower, radius, .. }) => {
                let (top, lower) = (top.ceil() as usize, lower.ceil() as usize);
                predicted_len(recipe.levels, top, self.farthest, lower, radius) as f64
            }
            Outlook::Hubs(forecast) => forecast.bytes + size_of::<Rank>() as f64,
        };
        let hops = outlook.entries() * (2.0 * m / n.max(1.0) + 1.0).log2() / 8.0;
        // Keys, checksums, block offsets and the name index take 40 bytes a vertex.
        footprint(n * (label + hops + 40.0) + self.name_bytes as f64 + 8.0 * m)
    }

    pub(super) fn memory(self, recipe: Recipe, outlook: Outlook) -> f64 {
        let entry =
            if self.is_matrix { 45.0 } else { 5.0 + (self.farthest as f64 + 1.0).log(256.0) };
        let labels = match outlook {
            Outlook::Bunch(forecast) => forecast.entries() * entry,
            // Labels are large only where the core is, and there they grow in vectors.
            Outlook::Hubs(forecast) => forecast.bytes + 8.0 * (forecast.entries - 100.0).max(0.0),
        };
        let choosing = match recipe.centers {
            Centers::Deterministic if recipe.levels > 1 => {
                let pair = if self.is_matrix { 24.0 } else { 16.0 };
                pair * neighbourhood_size(self.vertices, recipe.levels) as f64
            }
            _ => 300.0,
        };
        SLED_MEMORY + self.vertices as f64 * choosing.max(labels) + 30.0 * self.edges as f64
    }
}

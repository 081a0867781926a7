//! Predicts what a build will take.

use super::request::DEFAULT_K;
use crate::graph::{Direction, Graph, InputEdge, Names};
use crate::index::bunches::{
    BunchForecast, Parameters, has_high_degrees, neighbourhood_size, predicted_len, tree_count,
};
use crate::index::{LabelForecast, Rank};
use crate::options::{Centers, Method};
use crate::search::Search;
use crate::store::{Kind, MAX_LEVELS, Selection, footprint, loading_memory};

/// Where a build puts its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Sled,
    PackedFile,
    Memory,
}

/// The facts about an input that its store's size follows from.
#[derive(Clone, Copy)]
pub(crate) struct InputSize {
    pub(super) vertices: usize,
    edges: usize,
    name_bytes: usize,
    input_edges: usize,
    input_edge_bytes: usize,
    /// About the longest distance, in units.
    farthest: u64,
    /// The share of all vertices that the average one can reach.
    connectedness: f64,
    has_high_degrees: bool,
    is_matrix: bool,
    pub(super) direction: Direction,
    pub(super) destination: Destination,
}

impl InputSize {
    pub(crate) fn graph(
        Graph { names, adjacency: graph, input_edges, .. }: &Graph,
        method: Method,
    ) -> Self {
        let (edges, direction) = (graph.edge_count(), graph.direction());
        let input_edges = input_edges.as_ref().map_or(&[][..], |input_edges| &input_edges.list);
        // A link's weights, measures and slot in the index take about this, beside its id.
        let input_edge_bytes =
            input_edges.iter().map(|edge| 14 + 5 * edge.measures.len() + edge.id.len()).sum();
        let counted = Self {
            edges,
            input_edges: input_edges.len(),
            input_edge_bytes,
            direction,
            is_matrix: false,
            ..Self::matrix(names)
        };
        // The rest takes a search, and only the forecast of bunches needs it.
        if method.traits().kind != Some(Kind::Bunches) {
            return counted;
        }
        let mut sizes = vec![0u32; names.len()];
        graph.components().iter().for_each(|&lowest| sizes[lowest as usize] += 1);
        let share = |&size: &u32| f64::from(size) / names.len() as f64;
        let connectedness = sizes.iter().map(share).map(|share| share * share).sum();
        let (mut farthest, largest) = (0, graph.vertices().max_by_key(|&v| sizes[v as usize]));
        Search::default().explore(graph, largest, |v| farthest = v.distance);
        Self { farthest, connectedness, has_high_degrees: has_high_degrees(graph), ..counted }
    }

    /// The distances are not known yet, so they are taken to need four bytes.
    pub(crate) fn matrix(names: &Names) -> Self {
        Self {
            vertices: names.len(),
            edges: 0,
            name_bytes: names.text_len(),
            input_edges: 0,
            input_edge_bytes: 0,
            farthest: 1 << 30,
            connectedness: 1.0,
            has_high_degrees: false,
            is_matrix: true,
            direction: Direction::Undirected,
            destination: Destination::Sled,
        }
    }

    pub(super) fn on(self, destination: Destination) -> Self {
        Self { destination, ..self }
    }

    /// What the paper expects of a label, which never holds more than its component.
    pub(crate) fn expected(self, parameters: Parameters) -> BunchForecast {
        let top = parameters.level_size(self.vertices, parameters.levels - 1) as f64;
        let (lower, reached) = (
            parameters.expected_entries(self.vertices) - top,
            self.vertices as f64 * self.connectedness,
        );
        let top = top * self.connectedness;
        BunchForecast::expected(top, lower.min(reached - top), self.farthest)
    }

    /// The k with the smallest store, if `k` is beyond it by enough to be worth a word.
    pub(super) fn better_k(
        self,
        k: u32,
        parameters_for: impl Fn(u32) -> Parameters,
    ) -> Option<u32> {
        let size = |k: &u32| {
            self.disk(parameters_for(*k), LabelForecast::Bunches(self.expected(parameters_for(*k))))
                as u64
        };
        let best = (1..=k.min(MAX_LEVELS.into())).min_by_key(size)?;
        let is_notable = k > 2 * DEFAULT_K || k > DEFAULT_K && size(&k) > size(&best) + 1_000_000;
        (best < k && is_notable).then_some(best)
    }

    /// The bytes of the store.
    pub(super) fn disk(self, parameters: Parameters, forecast: LabelForecast) -> f64 {
        let (n, m) = (self.vertices as f64, self.edges as f64);
        let label = match forecast {
            LabelForecast::Bunches(BunchForecast { top, lower, radius, .. }) => {
                let (top, lower) = (top.ceil() as usize, lower.ceil() as usize);
                predicted_len(parameters.levels, top, self.farthest, lower, radius) as f64
            }
            LabelForecast::Unlabelled => 0.0,
            LabelForecast::Hubs(forecast) => forecast.bytes + size_of::<Rank>() as f64,
            LabelForecast::Separators(forecast) => {
                forecast.labels + forecast.node + size_of::<Rank>() as f64
            }
        };
        let hops = self.hops(forecast);
        // The rest is keys, checksums, block offsets and the name index.
        let a_side = if matches!(forecast, LabelForecast::Separators(_) | LabelForecast::Unlabelled)
        {
            8.0
        } else {
            24.0
        };
        let records = n * (label + hops + 16.0 + a_side * self.sides())
            + (self.name_bytes + self.input_edge_bytes) as f64
            + 8.0 * m;
        match self.destination {
            Destination::Sled => footprint(records),
            Destination::PackedFile | Destination::Memory => records,
        }
    }

    /// The bytes of a vertex's next hops.
    fn hops(self, forecast: LabelForecast) -> f64 {
        let degree = 2.0 * self.edges as f64 / self.vertices.max(1) as f64;
        match forecast {
            LabelForecast::Separators(_) => 0.0,
            _ => forecast.entries() * (degree + 1.0).log2() / 8.0,
        }
    }

    fn sides(self) -> f64 {
        self.direction.side_count() as f64
    }

    /// The memory that the input takes already.
    pub(super) fn size(self) -> f64 {
        let input_edges =
            (size_of::<InputEdge>() + 16) * self.input_edges + 2 * self.input_edge_bytes;
        (20 * self.vertices + 24 * self.edges + self.name_bytes + input_edges) as f64
    }

    /// The memory that a build takes besides its input. The figures are bytes a vertex or an edge.
    pub(super) fn memory(self, parameters: Parameters, forecast: LabelForecast) -> Memory {
        let (n, m, threads) =
            (self.vertices as f64, self.edges as f64, rayon::current_num_threads() as f64);
        let choosing = match (parameters.method.traits().selection, parameters.centers) {
            (Selection::Levels { .. }, _) if parameters.levels == 1 => 0.0,
            (Selection::Levels { .. }, Centers::Deterministic) => {
                let pair = if self.is_matrix { 24.0 } else { 16.0 };
                n * pair * neighbourhood_size(self.vertices, parameters.levels) as f64
            }
            (Selection::Levels { .. }, Centers::Auto) if !self.is_matrix => {
                let trees = tree_count(
                    self.vertices,
                    parameters.level_size(self.vertices, parameters.levels - 1),
                );
                n * (12.0 * trees as f64 + 32.0 * threads + 40.0)
            }
            (Selection::Levels { .. } | Selection::Landmarks { .. }, _) => {
                n * (16.0 * threads + 24.0)
            }
            (Selection::Nothing, _) => 0.0,
            (Selection::Order, _) => n * (40.0 + 40.0 * self.sides() + 20.0 * threads) + 50.0 * m,
        };
        let bytes = self.disk(parameters, forecast);
        // In a packed file the hops and the graph follow the labels, and wait for them.
        let waiting = n * (40.0 * self.sides() + self.hops(forecast)) + 8.0 * m + 10e6;
        let loading = match self.destination {
            Destination::Sled => loading_memory(n * self.sides(), bytes),
            Destination::PackedFile => waiting,
            Destination::Memory => waiting + 2.0 * bytes,
        };
        let (working, spillable) = match forecast {
            LabelForecast::Unlabelled => (loading, 0.0),
            // A point's candidates are not final before the last row, so they cannot be spilled.
            LabelForecast::Bunches(forecast) if self.is_matrix => {
                (loading + 45.0 * n * forecast.entries(), 0.0)
            }
            LabelForecast::Bunches(forecast) => {
                let growing = n * (32.0 * threads + 80.0)
                    + if self.has_high_degrees { 48.0 * m } else { 0.0 };
                let entry = 4.5 + (self.farthest as f64 + 1.0).log(256.0);
                (growing.max(loading + 16.0 * threads * n), n * forecast.entries() * entry)
            }
            // Each is made from others, so all stay. They are large only where the core is, and
            // there they grow in vectors.
            LabelForecast::Hubs(forecast) => {
                let labels = n
                    * (forecast.bytes
                        + 16.0 * self.sides()
                        + 8.0 * (forecast.entries - 100.0 * self.sides()).max(0.0));
                (labels + loading.max(40.0 * n + 40.0 * m), 0.0)
            }
            // All stars stay in memory, and in a packed file their records wait for the others too.
            LabelForecast::Separators(forecast) => {
                let nodes = 130.0 + 22.0 * forecast.shortcuts + forecast.node;
                (n * (nodes + forecast.labels) + loading, 0.0)
            }
        };
        // The build keeps a copy of the graph in an order of its own.
        Memory { choosing: self.size() + choosing, working: self.size() + working, spillable }
    }
}

/// What the two halves of a build hold at most.
#[derive(Clone, Copy)]
pub(super) struct Memory {
    pub(super) choosing: f64,
    /// Without the entries that can wait in a file.
    pub(super) working: f64,
    /// Those entries.
    pub(super) spillable: f64,
}

//! Predicts what a build will take.

use super::request::DEFAULT_K;
use crate::graph::{InputEdge, InputEdges, Names};
use crate::index::bunches::BunchForecast;
use crate::index::{self, Cost, Shape};
use crate::options::{MAX_LEVELS, Parameters, Request};
use crate::store::{footprint, loading_memory};

/// Where a build puts its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Sled,
    PackedFile,
    Memory,
}

/// The facts about an input that its store's size follows from.
#[derive(Clone, Copy)]
pub(super) struct InputSize {
    pub(super) shape: Shape,
    name_bytes: usize,
    input_edges: usize,
    input_edge_bytes: usize,
    pub(super) destination: Destination,
}

impl InputSize {
    pub(super) fn new(
        names: &Names,
        input_edges: Option<&InputEdges>,
        shape: Shape,
        destination: Destination,
    ) -> Self {
        let list = input_edges.map_or(&[][..], |input_edges| &input_edges.list);
        // An input edge's weights, measures and slot in the index take about this, beside its id.
        let input_edge_bytes = list.iter().map(|it| 14 + 5 * it.measures.len() + it.id.len()).sum();
        Self {
            shape,
            name_bytes: names.text_len(),
            input_edges: list.len(),
            input_edge_bytes,
            destination,
        }
    }

    /// The k that gives the smallest store, if `k` is so far above it that the user should be told.
    pub(super) fn better_k(self, k: u32, request: Request) -> Option<u32> {
        let size = |&k: &u32| {
            let parameters = request.parameters(k);
            self.disk(BunchForecast::expected(parameters, self.shape).cost(parameters, self.shape))
                as u64
        };
        let best = (1..=k.min(MAX_LEVELS.into())).min_by_key(size)?;
        let is_notable = k > 2 * DEFAULT_K || k > DEFAULT_K && size(&k) > size(&best) + 1_000_000;
        (best < k && is_notable).then_some(best)
    }

    /// The bytes of the store.
    pub(super) fn disk(self, cost: Cost) -> f64 {
        let Shape { vertices, edges, .. } = self.shape;
        // The rest is keys, checksums, block offsets and the name index.
        let a_vertex = cost.label_bytes + cost.hop_bytes + 16.0 + 8.0 * self.shape.sides();
        let records = a_vertex * vertices as f64
            + (self.name_bytes + self.input_edge_bytes + 8 * edges) as f64;
        if self.destination == Destination::Sled { footprint(records) } else { records }
    }

    /// The memory that the input takes already.
    pub(super) fn size(self) -> f64 {
        let input_edges =
            (size_of::<InputEdge>() + 16) * self.input_edges + 2 * self.input_edge_bytes;
        (20 * self.shape.vertices + 24 * self.shape.edges + self.name_bytes + input_edges) as f64
    }

    /// The memory that a build takes besides its input.
    pub(super) fn memory(self, parameters: Parameters, cost: Cost) -> Memory {
        let (n, m, sides) =
            (self.shape.vertices as f64, self.shape.edges as f64, self.shape.sides());
        // In a packed file the hops and the graph follow the labels, and wait for them.
        let waiting = n * (40.0 * sides + cost.hop_bytes) + 8.0 * m + 10e6;
        let loading = match self.destination {
            Destination::Sled => loading_memory(n * sides, self.disk(cost)),
            Destination::PackedFile => waiting,
            Destination::Memory => waiting + 2.0 * self.disk(cost),
        };
        let planning = index::for_method(parameters.method).planning_memory(parameters, self.shape);
        let working = cost.computing.max(cost.writing + loading);
        // The build keeps a copy of the graph in an order of its own.
        Memory { planning: self.size() + planning, working: self.size() + working }
    }
}

/// What the two halves of a build hold at most.
#[derive(Clone, Copy)]
pub(super) struct Memory {
    pub(super) planning: f64,
    /// Without the entries that can wait in a file.
    pub(super) working: f64,
}

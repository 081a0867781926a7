//! Predicts the size of hub labels from those of a few vertices, each found by one search.

use rand::seq::index;
use rayon::prelude::*;

use super::build::Contraction;
use super::label::hub_label_len;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Side, Vertex};
use crate::index::entry::{HubEntry, Rank};
use crate::index::plan::{Cost, PlanInput, Shape};
use crate::search::Search;
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

const ROUND: usize = 8;
const MAX_SAMPLES: usize = 256;

/// The labels of the average vertex, both sides together.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HubForecast {
    pub(crate) entries: f64,
    pub(crate) bytes: f64,
}

impl HubForecast {
    /// Samples until the standard error is `error` times the mean, but for two rounds at least.
    pub(crate) fn sample(
        input: &PlanInput,
        order: &Hierarchy,
        contraction: &Contraction,
        error: f64,
    ) -> Result<Self> {
        let (graph, monitor, rng) = (input.graph, input.monitor, &mut input.parameters.rng());
        let count = graph.vertex_count();
        let picks = index::sample(rng, count, count.min(MAX_SAMPLES));
        let picks: Vec<Vertex> = picks.into_iter().map(|v| v as Vertex).collect();
        // A large core is dense with shortcuts, and no quicker to search than the graph.
        let above = (contraction.remaining() <= count / 8).then(|| contraction.above(&picks));
        let (graph, scratch) = (above.as_ref().unwrap_or(graph), Pool::default());
        let (mut samples, mut mean) = (Vec::new(), Self::default());
        for round in picks.chunks(ROUND) {
            samples.par_extend(round.par_iter().filter(|_| !monitor.is_cancelled()).map(|&v| {
                graph.direction().sides().fold(Self::default(), |sum, side| {
                    let hubs = scratch.with(<(Search, Vec<Rank>)>::default, |(search, highest)| {
                        hubs_of(v, side, graph, order, search, highest)
                    });
                    Self {
                        entries: sum.entries + hubs.len() as f64,
                        bytes: sum.bytes + hub_label_len(&hubs) as f64,
                    }
                })
            }));
            monitor.check()?;
            let size = samples.len() as f64;
            let average =
                |value: &dyn Fn(&Self) -> f64| samples.iter().map(value).sum::<f64>() / size;
            mean = Self { entries: average(&|one| one.entries), bytes: average(&|one| one.bytes) };
            let variance = average(&|one| (one.entries - mean.entries).powi(2));
            if samples.len() >= 2 * ROUND && (variance / size).sqrt() <= error * mean.entries {
                break;
            }
        }
        Ok(mean)
    }

    /// Each label is made from others, so all stay in memory. They are large only in the core, where they grow in vectors.
    pub(super) fn cost(self, shape: Shape) -> Cost {
        let (n, m, sides) = (shape.vertices as f64, shape.edges as f64, shape.sides());
        let labels =
            n * (self.bytes + 16.0 * sides + 8.0 * (self.entries - 100.0 * sides).max(0.0));
        let cost = Cost::of_trees(shape, self.entries, self.bytes + size_of::<Rank>() as f64);
        Cost { computing: labels + 40.0 * (n + m), writing: labels, ..cost }
    }
}

/// Carries the highest rank on the shortest paths outward from `source`. Where zero-weight edges
/// leave the order of equals open, it may count a hub too many.
fn hubs_of(
    source: Vertex,
    side: Side,
    graph: &Adjacency,
    order: &Hierarchy,
    search: &mut Search,
    highest: &mut Vec<Rank>,
) -> Vec<HubEntry> {
    highest.clear();
    highest.resize(graph.vertex_count(), Rank::MAX);
    let mut hubs = Vec::new();
    search.restart(graph);
    search.offer(source, 0, NO_VERTEX);
    while let Some(v) = search.settle(graph.side(side), |_, _| true) {
        let behind = graph
            .side(side.opposite())
            .arcs(v.vertex)
            .iter()
            .filter(|arc| search.distance(arc.head).saturating_add(arc.weight) == v.distance);
        let before = behind.map(|arc| highest[arc.head as usize]).min().unwrap_or(Rank::MAX);
        let rank = order.rank(v.vertex);
        if rank < before {
            hubs.push(HubEntry { rank, distance: v.distance });
        }
        highest[v.vertex as usize] = rank.min(before);
    }
    hubs
}

//! Predicts the size of the labels from the bunches of a few vertices.

use rand::RngExt;
use rayon::prelude::*;

use super::build::{ClusterRadii, Extent};
use super::edges::cap;
use super::label::predicted_len;
use crate::distance::INFINITY;
use crate::graph::{Adjacency, Arcs, Vertex};
use crate::index::plan::{Cost, Rng, Shape};
use crate::options::{Method, Parameters};
use crate::search::Search;
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

const ROUND: usize = 32;
const MAX_SAMPLES: usize = 1024;

/// What a forecast may cost, in whole searches. Centers are chosen by a sharp one.
pub(super) const SHARP: usize = 6;
pub(super) const ROUGH: usize = 1;

/// The average label.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BunchForecast {
    /// Its top-level entries.
    pub(crate) top: f64,
    /// Its other entries.
    pub(crate) lower: f64,
    /// The standard error of those.
    pub(crate) error: f64,
    /// The farthest of its lower-level centers, in the median label.
    pub(crate) radius: u64,
}

#[derive(Clone, Copy, Default)]
struct SampledBunch {
    lower: usize,
    radius: u64,
    settled: usize,
}

impl BunchForecast {
    /// What the paper expects of a label, which never holds more than its component.
    pub(crate) fn expected(parameters: Parameters, shape: Shape) -> Self {
        let top = parameters.level_size(shape.vertices, parameters.levels() - 1) as f64;
        let lower = parameters.expected_entries(shape.vertices) - top;
        let [top, reached] = [top, shape.vertices as f64].map(|it| it * shape.connectedness);
        Self { top, lower: lower.min(reached - top).max(0.0), error: 0.0, radius: shape.farthest }
    }

    pub(crate) fn cost(self, parameters: Parameters, shape: Shape) -> Cost {
        let (n, entries) = (shape.vertices as f64, self.entries());
        let [top, lower] = [self.top, self.lower].map(|entries| entries.ceil() as usize);
        let label = predicted_len(parameters.levels(), top, shape.farthest, lower, self.radius);
        // Of the edges that a label may hold, about half are in its bunch.
        let edges = (shape.edges / shape.vertices.max(1)).min(cap(n as u64, parameters.levels()));
        let label = label + if parameters.holds_edges() { 5 * edges } else { 0 };
        let cost = Cost::of_trees(shape, entries, label as f64);
        if shape.is_matrix {
            // A point's candidates are not final before the last row, so they cannot be spilled.
            return Cost { writing: 45.0 * n * entries, ..cost };
        }
        let threads = rayon::current_num_threads() as f64;
        // The searches have a copy of the graph, with sorted arcs or else peeled.
        let copy = if shape.has_high_degrees { 48.0 * shape.edges as f64 } else { 120.0 * n };
        Cost {
            computing: n * (32.0 * threads + 100.0) + copy,
            writing: 16.0 * threads * n,
            spillable: n * entries * (4.5 + (shape.farthest as f64 + 1.0).log(256.0)),
            ..cost
        }
    }

    pub(super) fn sample(
        graph: &Adjacency,
        hierarchy: &Hierarchy,
        method: Method,
        searches: usize,
        rng: &mut Rng,
    ) -> Self {
        let vertices = graph.vertex_count();
        if vertices == 0 {
            return Self::default();
        }
        let pairs = match method.extent() {
            Extent::Cluster => None,
            extent @ Extent::Overlap { .. } => Some(ClusterRadii::new(graph, hierarchy, 0, extent)),
        };
        let components = graph.components();
        let scratch = Pool::default();
        let mut samples: Vec<SampledBunch> = Vec::new();
        while samples.len() < MAX_SAMPLES
            && samples.iter().map(|sample| sample.settled).sum::<usize>() < searches * vertices
        {
            let round: Vec<Vertex> =
                (0..ROUND).map(|_| rng.random_range(graph.vertices())).collect();
            samples.par_extend(round.into_par_iter().map(|v| {
                scratch.with(Search::default, |search| match &pairs {
                    Some(radii) => stored_pairs(graph, radii, search, v),
                    None => bunch(graph, hierarchy, search, v),
                })
            }));
        }

        let mut top_in = vec![0u32; vertices];
        hierarchy
            .top()
            .iter()
            .for_each(|&center| top_in[components[center as usize] as usize] += 1);
        let top =
            components.iter().map(|&component| f64::from(top_in[component as usize])).sum::<f64>()
                / vertices as f64;

        let count = samples.len() as f64;
        let mean =
            |value: &dyn Fn(&SampledBunch) -> f64| samples.iter().map(value).sum::<f64>() / count;
        let lower = mean(&|s| s.lower as f64);
        let variance = mean(&|s| (s.lower as f64 - lower).powi(2));
        samples.sort_unstable_by_key(|sample| sample.radius);
        Self {
            top,
            lower,
            error: (variance / count).sqrt(),
            radius: samples[samples.len() / 2].radius,
        }
    }

    pub(crate) fn entries(&self) -> f64 {
        self.top + self.lower
    }

    /// A number of entries that the true average is very unlikely to exceed.
    pub(super) fn most_entries(&self) -> f64 {
        self.entries() + 3.0 * self.error
    }
}

/// Counts the bunch of `v` by searching out to its nearest top-level center.
fn bunch(graph: &Adjacency, hierarchy: &Hierarchy, search: &mut Search, v: Vertex) -> SampledBunch {
    let mut ball = Vec::new();
    let mut limits = vec![INFINITY; hierarchy.levels().into()];
    let mut sample = SampledBunch::default();
    search.explore_while(graph, v, |near| {
        let level = hierarchy.level(near.vertex);
        sample.settled += 1;
        if level < hierarchy.top_level() && near.distance < limits[usize::from(level)] {
            ball.push(near);
        }
        for limit in &mut limits[..level.into()] {
            *limit = near.distance.min(*limit);
        }
        level < hierarchy.top_level()
    });
    // A center of a higher level may have come later at the same distance.
    ball.retain(|near| near.distance < limits[usize::from(hierarchy.level(near.vertex))]);
    SampledBunch {
        lower: ball.len(),
        radius: ball.last().map_or(0, |near| near.distance),
        ..sample
    }
}

/// Stored pairs are symmetric, so the cluster of `v` is its bunch too.
fn stored_pairs(
    graph: &Adjacency,
    radii: &ClusterRadii,
    search: &mut Search,
    v: Vertex,
) -> SampledBunch {
    let mut sample = SampledBunch::default();
    radii.grow(search, graph, v, |member| {
        sample.lower += 1;
        sample.radius = member.distance;
    });
    SampledBunch { settled: sample.lower, ..sample }
}

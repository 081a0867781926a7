//! Predicts the size of the labels from the bunches of a few vertices.

use rand::RngExt;
use rayon::prelude::*;

use super::build::ClusterRadii;
use super::centers::Rng;
use crate::distance::INFINITY;
use crate::graph::{Adjacency, Arcs, Vertex};
use crate::options::Method;
use crate::search::Search;
use crate::store::{Extent, Hierarchy};
use crate::system::parallel::Pool;

const ROUND: usize = 32;
const MAX_SAMPLES: usize = 1024;

/// Sampling stops once it has cost as much as this many whole searches.
const MAX_SEARCHES: usize = 6;

/// The average label.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BunchForecast {
    /// Its top-level entries.
    pub(crate) top: f64,
    /// Its other entries.
    pub(crate) lower: f64,
    /// The standard error of those.
    error: f64,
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
    /// A forecast from the paper's figures alone.
    pub(crate) fn expected(top: f64, lower: f64, radius: u64) -> Self {
        Self { top, lower: lower.max(0.0), error: 0.0, radius }
    }

    pub(super) fn sample(
        graph: &Adjacency,
        hierarchy: &Hierarchy,
        method: Method,
        rng: &mut Rng,
    ) -> Self {
        let vertices = graph.vertex_count();
        if vertices == 0 {
            return Self::default();
        }
        let pairs = match method.traits().extent {
            Extent::Cluster => None,
            extent @ Extent::Overlap { .. } => Some(ClusterRadii::new(graph, hierarchy, 0, extent)),
        };
        let components = graph.components();
        let searches = Pool::default();
        let mut samples: Vec<SampledBunch> = Vec::new();
        while samples.len() < MAX_SAMPLES
            && samples.iter().map(|sample| sample.settled).sum::<usize>() < MAX_SEARCHES * vertices
        {
            let round: Vec<Vertex> =
                (0..ROUND).map(|_| rng.random_range(graph.vertices())).collect();
            samples.par_extend(round.into_par_iter().map(|v| {
                searches.with(Search::default, |search| match &pairs {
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

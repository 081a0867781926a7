//! Chooses the centers of each level.
//!
//! The stretch bound holds for any nested choice. The choice decides how large the labels are,
//! and how far below the bound the answers come out.

mod auto;
mod hitting;
mod landmarks;

use rand::seq::index;

use super::forecast::{BunchForecast, SHARP};
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, DistanceMatrix};
use crate::index::plan::Rng;
use crate::monitor::Monitor;
use crate::options::{Centers, Method, Parameters};
use crate::store::Hierarchy;

pub(crate) use auto::tree_count;
pub(crate) use hitting::neighbourhood_size;

/// Centers, and the labels they are expected to give.
pub(crate) struct Choice {
    pub(crate) hierarchy: Hierarchy,
    pub(crate) forecast: BunchForecast,
}

impl Parameters {
    pub(super) fn choose_centers(self, graph: &Adjacency, monitor: &Monitor) -> Result<Choice> {
        let rng = &mut self.rng();
        monitor.announce("choosing centers");
        let hierarchy = match self.centers {
            _ if self.method.has_landmarks() => {
                landmarks::choose(graph, self.method == Method::Stretch2, rng, monitor)?
            }
            _ if self.levels() == 1 || graph.edge_count() == 0 => {
                self.sample(graph.vertex_count(), rng)
            }
            Centers::Auto => return auto::choose(graph, self, rng, monitor),
            Centers::Uniform | Centers::Whp => return self.redraw(graph, FAR_ABOVE, rng, monitor),
            Centers::Deterministic => hitting::for_graph(graph, self.levels(), monitor)?,
        };
        Ok(Choice::new(graph, hierarchy, self.method, rng))
    }

    /// The labels that uniform centers would give, which takes far less than choosing.
    pub(crate) fn uniform_forecast(self, graph: &Adjacency) -> BunchForecast {
        let rng = &mut self.rng();
        BunchForecast::sample(
            graph,
            &self.sample(graph.vertex_count(), rng),
            self.method,
            SHARP,
            rng,
        )
    }

    /// A matrix has no paths to learn from, so `auto` samples uniformly.
    pub(crate) fn for_matrix(
        self,
        matrix: &DistanceMatrix,
        monitor: &Monitor,
    ) -> Result<Hierarchy> {
        match self.centers {
            Centers::Deterministic => hitting::for_matrix(matrix, self.levels(), monitor),
            _ => Ok(self.sample(matrix.point_count(), &mut self.rng())),
        }
    }

    /// One in this many centers of a level goes on to the next.
    fn thinning(self, vertices: usize) -> f64 {
        let n = vertices.max(1) as f64;
        match self.centers {
            Centers::Whp | Centers::Deterministic => n / n.ln().max(1.0),
            Centers::Auto | Centers::Uniform => n,
        }
        .powf(1.0 / f64::from(self.levels()))
    }

    /// The size of `A(level)`.
    pub(crate) fn level_size(self, vertices: usize, level: u8) -> usize {
        let expected = vertices as f64 / self.thinning(vertices).powi(level.into());
        (expected.round() as usize).max(1).min(vertices)
    }

    /// The paper's bound on the expected number of entries in a label.
    pub(crate) fn expected_entries(self, vertices: usize) -> f64 {
        let top = self.levels() - 1;
        f64::from(top) * self.thinning(vertices) + self.level_size(vertices, top) as f64
    }

    pub(crate) fn sample(self, vertices: usize, rng: &mut Rng) -> Hierarchy {
        sample_levels(vertices, self.levels(), |level| self.level_size(vertices, level), rng)
    }

    /// Samples until the labels come within `slack` times their expected size.
    fn redraw(
        self,
        graph: &Adjacency,
        slack: f64,
        rng: &mut Rng,
        monitor: &Monitor,
    ) -> Result<Choice> {
        let vertices = graph.vertex_count();
        let limit = slack * self.expected_entries(vertices);
        let mut draw = || Choice::new(graph, self.sample(vertices, rng), self.method, rng);
        let mut best = draw();
        for _ in 1..MAX_DRAWS {
            if best.forecast.most_entries() <= limit {
                break;
            }
            monitor.check()?;
            best = best.or_smaller(draw());
        }
        Ok(best)
    }
}

const FAR_ABOVE: f64 = 1.5;
const MAX_DRAWS: usize = 12;

impl Choice {
    pub(crate) fn new(
        graph: &Adjacency,
        hierarchy: Hierarchy,
        method: Method,
        rng: &mut Rng,
    ) -> Self {
        Self { forecast: BunchForecast::sample(graph, &hierarchy, method, SHARP, rng), hierarchy }
    }

    fn or_smaller(self, other: Self) -> Self {
        if other.forecast.most_entries() < self.forecast.most_entries() { other } else { self }
    }
}

/// Nested uniform samples. Their sizes are fixed rather than binomial, so the top is never empty.
pub(crate) fn sample_levels(
    vertices: usize,
    levels: u8,
    size: impl Fn(u8) -> usize,
    rng: &mut Rng,
) -> Hierarchy {
    let mut level_of = vec![0; vertices];
    if levels > 1 {
        let shuffled = index::sample(rng, vertices, size(1));
        for level in 1..levels {
            shuffled.iter().take(size(level)).for_each(|v| level_of[v] = level);
        }
    }
    Hierarchy::new(levels, level_of)
}

//! Landmarks for the stretch-2 oracles (Agarwal and Godfrey, appendix A).
//!
//! Landmarks are drawn from the vertices that lie in more than `alpha` balls, until there are
//! none. That bounds the number of stored pairs for certain.

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::index::bunches::build::radii;
use crate::index::plan::Rng;
use crate::monitor::Monitor;
use crate::search::Search;
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

/// With `by_density`, a denser graph gets smaller balls.
pub(super) fn choose(
    graph: &Adjacency,
    by_density: bool,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Result<Hierarchy> {
    let (n, m) = (graph.vertex_count().max(2) as f64, graph.edge_count().max(1) as f64);
    // The values that minimise the size in theorems 1 and 5.
    let alpha = 2.0 * (n * n.log2() * if by_density { n / m } else { 1.0 }).cbrt();
    let per_round = (4.0 * n / alpha).ceil() as usize;

    let searches = Pool::default();
    let mut landmarks: Vec<Vertex> = Vec::new();
    let mut crowded: Vec<Vertex> = graph.vertices().collect();
    while !crowded.is_empty() {
        monitor.check()?;
        landmarks.extend(crowded.sample(rng, per_round));
        let radii = radii(graph, landmarks.iter().copied());
        let is_crowded = |&w: &Vertex| {
            searches
                .with(Search::default, |search| in_more_balls_than(alpha, graph, &radii, search, w))
        };
        crowded = crowded.into_par_iter().filter(is_crowded).collect();
    }
    let mut level_of = vec![0; graph.vertex_count()];
    landmarks.iter().for_each(|&v| level_of[v as usize] = 1);
    Ok(Hierarchy::new(2, level_of))
}

fn in_more_balls_than(
    limit: f64,
    graph: &Adjacency,
    radii: &[u64],
    search: &mut Search,
    w: Vertex,
) -> bool {
    let in_ball = |v: Vertex, distance| distance < radii[v as usize];
    search.restart(graph);
    if in_ball(w, 0) {
        search.offer(w, 0, NO_VERTEX);
    }
    std::iter::from_fn(|| search.settle(graph, in_ball)).nth(limit as usize).is_some()
}

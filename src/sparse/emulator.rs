//! Thorup and Zwick's emulator ("Spanners and emulators with sublinear distance errors", figure 5).
//!
//! Each center gets a direct edge to its pivot on the next level, and to each center of its own
//! level that is nearer than that pivot. The levels thin out doubly exponentially.

use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Direction, Edge, NO_VERTEX};
use crate::index::Rng;
use crate::index::bunches::{WORK_A_LEVEL, for_each_cluster, sample_levels};
use crate::monitor::Monitor;
use crate::search::Search;
use crate::system::parallel::Pool;

pub(super) fn emulator(
    graph: &Adjacency,
    levels: u8,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Result<Adjacency> {
    let vertices = graph.vertex_count();
    let share = |level: u8| (2f64.powi(level.into()) - 1.0) / (2f64.powi(levels.into()) - 1.0);
    let size = |level| ((vertices as f64).powf(1.0 - share(level)).round() as usize).min(vertices);
    let hierarchy = sample_levels(vertices, levels, size, rng);

    let stage = monitor.stage("joining centers", WORK_A_LEVEL * usize::from(levels));
    let workers = Pool::default();
    for level in 0..levels {
        // The edge from each vertex to its pivot.
        let mut to_pivot: Vec<Option<Edge>> = vec![None; vertices];
        Search::default().explore(graph, hierarchy.at_least(level + 1), |near| {
            let inherited =
                (near.parent != NO_VERTEX).then(|| to_pivot[near.parent as usize]).flatten();
            let pivot = inherited.map_or(near.vertex, |edge| edge.v);
            to_pivot[near.vertex as usize] =
                Some(Edge { u: near.vertex, v: pivot, weight: near.distance });
        });
        for_each_cluster(
            &hierarchy.exactly(level),
            &stage,
            &workers,
            Vec::new,
            |edges, search, u| {
                edges.extend(to_pivot[u as usize]);
                let radius = to_pivot[u as usize].map_or(INFINITY, |edge| edge.weight);
                search.run(
                    graph,
                    [u],
                    |_, distance| distance < radius,
                    |near| {
                        if hierarchy.level(near.vertex) == level {
                            edges.push(Edge { u, v: near.vertex, weight: near.distance });
                        }
                    },
                );
            },
        )?;
    }
    let edges: Vec<Edge> = workers.into_values().flat_map(|worker| worker.state).collect();
    Ok(Adjacency::new(Direction::Undirected, vertices, edges.iter().copied()))
}

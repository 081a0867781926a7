//! Spanners that are unions of shortest-path trees (Thorup and Zwick, "Spanners and emulators with
//! sublinear distance errors", figure 3).

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Direction, Edge, NO_VERTEX};
use crate::index::bunches::{ClusterRadii, Extent, WORK_A_LEVEL, for_each_cluster};
use crate::monitor::Monitor;
use crate::search::{Search, Settled};
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

/// The tree of each center's cluster. O(k·m·n^(1/k)) expected.
pub(super) fn clusters(
    graph: &Adjacency,
    hierarchy: &Hierarchy,
    monitor: &Monitor,
) -> Result<Adjacency> {
    let stage = monitor.stage("growing clusters", WORK_A_LEVEL * usize::from(hierarchy.levels()));
    let (chosen, workers) = (Chosen::new(graph), Pool::default());
    for level in 0..hierarchy.levels() {
        let radii = ClusterRadii::new(graph, hierarchy, level, Extent::Cluster);
        for_each_cluster(
            &hierarchy.exactly(level),
            &stage,
            &workers,
            || (),
            |(), search, center| {
                radii.grow(search, graph, center, |member| chosen.add(member));
            },
        )?;
    }
    Ok(chosen.into_graph())
}

/// The tree of each vertex's ball, out to its pivot on the next level. O(m·n) at worst.
///
/// The paper's figure 1 starts at level 1. Its text starts at level 0, and the bound needs that.
pub(super) fn balls(
    graph: &Adjacency,
    hierarchy: &Hierarchy,
    monitor: &Monitor,
) -> Result<Adjacency> {
    let stage = monitor.stage("growing balls", WORK_A_LEVEL * usize::from(hierarchy.levels()));
    let (chosen, workers) = (Chosen::new(graph), Pool::default());
    for level in 0..hierarchy.levels() {
        let centers = hierarchy.exactly(level);
        let mut toward_pivot = vec![None; graph.vertex_count()];
        Search::default().explore(graph, hierarchy.at_least(level + 1), |v| {
            toward_pivot[v.vertex as usize] = Some(v)
        });
        for_each_cluster(
            &centers,
            &stage,
            &workers,
            || (),
            |(), search, center| {
                let radius = toward_pivot[center as usize].map_or(INFINITY, |step| step.distance);
                search.run(
                    graph,
                    [center],
                    |_, distance| distance < radius,
                    |member| chosen.add(member),
                );
            },
        )?;
        for mut v in centers {
            // Paths to pivots merge, and each stretch of them is walked once.
            while let Some(step) = toward_pivot.get_mut(v as usize).and_then(Option::take) {
                chosen.add(step);
                v = step.parent;
            }
        }
    }
    Ok(chosen.into_graph())
}

/// A mark for each arc, which any thread can set.
struct Chosen<'a> {
    graph: &'a Adjacency,
    first_mark: Vec<usize>,
    marks: Vec<AtomicBool>,
}

impl<'a> Chosen<'a> {
    fn new(graph: &'a Adjacency) -> Self {
        let starts = graph
            .vertices()
            .scan(0, |next, v| Some(std::mem::replace(next, *next + graph.arcs(v).len())));
        let marks = (0..2 * graph.edge_count()).map(|_| AtomicBool::new(false)).collect();
        Self { graph, first_mark: starts.collect(), marks }
    }

    /// Marks the edge from a vertex to its parent.
    fn add(&self, v: Settled) {
        if v.parent != NO_VERTEX {
            let mark = &self.marks[self.first_mark[v.vertex as usize] + v.port as usize];
            // Reading first keeps the line shared between cores.
            if !mark.load(Relaxed) {
                mark.store(true, Relaxed);
            }
        }
    }

    fn into_graph(self) -> Adjacency {
        let mut edges = Vec::new();
        for u in self.graph.vertices() {
            let marked = self.graph.arcs(u).iter().zip(&self.marks[self.first_mark[u as usize]..]);
            let kept = marked.filter(|(_, mark)| mark.load(Relaxed));
            edges.extend(kept.map(|(arc, _)| Edge { u, v: arc.head, weight: arc.weight }));
        }
        Adjacency::new(Direction::Undirected, self.graph.vertex_count(), edges.iter().copied())
    }
}

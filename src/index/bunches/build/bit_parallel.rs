//! Multi-source breadth-first search (Then and others): one pass serves 128 centers, a bit for each.
//!
//! In a small world, such as a social graph, all centers reach a vertex within a few steps of each
//! other. Its arcs are then scanned a few times for all centers together, and not once for each.

use rayon::prelude::*;

use super::transpose::{Run, TransposeBuffer};
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, Vertex};
use crate::index::entry::Entry;
use crate::index::trees::RUN;
use crate::search::Search;
use crate::system::parallel::Pool;

/// A bit for each center of a pass.
type Bits = u128;

pub(super) const CENTERS_A_PASS: usize = Bits::BITS as usize;

/// Whether a pass would beat separate searches: nine vertices in ten are within a few steps.
pub(super) fn suits(graph: &Adjacency, centers: &[Vertex]) -> bool {
    const FEW_STEPS: u64 = 24;
    let Some(step) = graph.common_weight().filter(|&weight| weight > 0) else { return false };
    let Some(&busiest) = centers.iter().max_by_key(|&&v| graph.arcs(v).len()) else { return false };
    let (mut near, mut far) = (0, 0);
    Search::default().explore_while(graph, busiest, |v| {
        *(if v.distance / step <= FEW_STEPS { &mut near } else { &mut far }) += 1usize;
        far * 9 <= near
    });
    far * 9 <= near && near > 2 * CENTERS_A_PASS
}

/// One center's path to a vertex.
#[derive(Clone, Copy)]
struct Reached {
    vertex: Vertex,
    port: u32,
}

/// Adds to `transposed` the whole clusters of up to [`CENTERS_A_PASS`] centers. `check` is called between steps.
pub(super) fn search(
    graph: &Adjacency,
    centers: &[Vertex],
    transposed: &mut TransposeBuffer,
    check: impl Fn() -> Result<()>,
) -> Result<()> {
    let (count, weight) = (graph.vertex_count(), graph.heaviest());
    // For each vertex, the centers that have yet to reach it, and those that did in the last step.
    let (mut missing, mut fresh, mut next) =
        (vec![0; count], vec![0 as Bits; count], vec![0; count]);
    let components = graph.components();
    for (bit, &center) in centers.iter().enumerate() {
        missing[components[center as usize] as usize] |= 1 << bit;
        fresh[center as usize] = 1 << bit;
        transposed.push(center, Entry { center, port: 0, distance: 0 });
    }
    (0..count).for_each(|v| missing[v] = missing[components[v] as usize]);
    centers.iter().for_each(|&center| missing[center as usize] &= !fresh[center as usize]);

    let (mut frontier, mut distance, buckets) = (centers.to_vec(), 0, Pool::default());
    while !frontier.is_empty() {
        check()?;
        distance += weight;
        let pull = Pull { graph, centers, fresh: &fresh, distance };
        let near = neighbours_if_few(graph, &frontier);
        let runs = transposed
            .runs
            .par_iter_mut()
            .zip(missing.par_chunks_mut(RUN))
            .zip(next.par_chunks_mut(RUN));
        let reached =
            runs.enumerate().with_min_len(8).flat_map_iter(|(index, ((run, missing), next))| {
                let vertices = (index * RUN) as Vertex..(index * RUN + missing.len()) as Vertex;
                let mut step = |candidates: &mut dyn Iterator<Item = Vertex>| {
                    buckets.with(
                        || vec![Vec::new(); CENTERS_A_PASS],
                        |buckets| pull.step(candidates, missing, next, buckets, run),
                    )
                };
                match near
                    .as_deref()
                    .map(|near| &near[near.partition_point(|&v| v < vertices.start)..])
                {
                    None => step(&mut vertices.clone()),
                    Some(rest) if rest.first().is_none_or(|&v| v >= vertices.end) => Vec::new(),
                    Some(rest) => step(&mut rest.iter().copied().take_while(|&v| v < vertices.end)),
                }
            });
        let reached: Vec<Vertex> = reached.collect();
        frontier.iter().for_each(|&v| fresh[v as usize] = 0);
        std::mem::swap(&mut fresh, &mut next);
        frontier = reached;
    }
    Ok(())
}

/// The neighbours of a frontier, ascending, unless it is quicker to look at all vertices.
fn neighbours_if_few(graph: &Adjacency, frontier: &[Vertex]) -> Option<Vec<Vertex>> {
    let arcs = frontier.iter().map(|&v| graph.arcs(v));
    (arcs.clone().map(<[_]>::len).sum::<usize>() < graph.vertex_count() / 4).then(|| {
        let mut heads: Vec<Vertex> = arcs.flatten().map(|arc| arc.head).collect();
        heads.par_sort_unstable();
        heads.dedup();
        heads
    })
}

/// One step of a pass, in which each vertex asks its neighbours.
struct Pull<'a> {
    graph: &'a Adjacency,
    centers: &'a [Vertex],
    fresh: &'a [Bits],
    distance: u64,
}

impl Pull<'_> {
    /// Returns those of a run's vertices that some center has now reached.
    fn step(
        &self,
        candidates: &mut dyn Iterator<Item = Vertex>,
        missing: &mut [Bits],
        next: &mut [Bits],
        buckets: &mut [Vec<Reached>],
        run: &mut Run,
    ) -> Vec<Vertex> {
        let mut reached = Vec::new();
        for vertex in candidates {
            let (at, arcs) = (vertex as usize % RUN, self.graph.arcs(vertex));
            let mut left = missing[at];
            for (port, arc) in (0..).zip(arcs).take_while(|_| missing[at] != 0) {
                let mut new = self.fresh[arc.head as usize] & left;
                left &= !new;
                while new != 0 {
                    buckets[new.trailing_zeros() as usize].push(Reached { vertex, port });
                    new &= new - 1;
                }
                if left == 0 {
                    break;
                }
            }
            if left != missing[at] {
                (next[at], missing[at]) = (missing[at] & !left, left);
                reached.push(vertex);
            }
        }
        // The transpose buffer is smallest when a center's entries come together.
        for (&center, bucket) in self.centers.iter().zip(buckets) {
            for Reached { vertex, port } in bucket.drain(..) {
                run.push(vertex, Entry { center, port, distance: self.distance });
            }
        }
        reached
    }
}

//! Centers without randomness (Thorup-Zwick section 3.6).
//!
//! Each level is a small set that hits, for every vertex, the `s` nearest centers of the level
//! below. No bunch then has more than `s` centers on a level.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, DistanceMatrix, Vertex};
use crate::monitor::Monitor;
use crate::search::Search;
use crate::store::Hierarchy;
use crate::system::parallel::Pool;

/// The paper's `s = n^(1/k) (ln n + 1)^(1 - 1/k)`.
pub(crate) fn neighbourhood_size(vertices: usize, levels: u8) -> usize {
    let (n, root) = (vertices.max(1) as f64, 1.0 / f64::from(levels));
    (n.powf(root) * (n.ln() + 1.0).powf(1.0 - root)).ceil() as usize
}

pub(super) fn for_graph(graph: &Adjacency, levels: u8, monitor: &Monitor) -> Result<Hierarchy> {
    climb(graph.vertex_count(), levels, |is_center, size| {
        if is_center.iter().all(|&is_center| is_center) {
            nearest_vertices(graph, size, monitor)
        } else {
            nearest_centers(graph, is_center, size, monitor)
        }
    })
}

pub(super) fn for_matrix(
    matrix: &DistanceMatrix,
    levels: u8,
    monitor: &Monitor,
) -> Result<Hierarchy> {
    climb(matrix.point_count(), levels, |is_center, size| {
        let mut nearest = NearestCenters::new(is_center.len(), size);
        for center in members(is_center) {
            nearest.offer(center, center, Distance::ZERO);
        }
        matrix.scan(monitor, |v, center, distance| {
            if is_center[center as usize] {
                nearest.offer(v, center, distance);
            }
        })?;
        Ok(nearest.into_sets())
    })
}

type Sets = Vec<Vec<Vertex>>;

fn climb(
    vertices: usize,
    levels: u8,
    neighbourhoods: impl Fn(&[bool], usize) -> Result<Sets>,
) -> Result<Hierarchy> {
    let size = neighbourhood_size(vertices, levels);
    let mut level_of = vec![0; vertices];
    for level in 1..levels {
        let is_center: Vec<bool> = level_of.iter().map(|&own| own == level - 1).collect();
        let mut sets = neighbourhoods(&is_center, size)?;
        // A component with fewer centers than that is small enough without the next level.
        sets.retain(|set| set.len() == size);
        hitting_set(&sets, vertices).into_iter().for_each(|v| level_of[v as usize] = level);
    }
    Ok(Hierarchy::new(levels, level_of))
}

fn members(is_member: &[bool]) -> impl Iterator<Item = Vertex> + '_ {
    (0..).zip(is_member).filter_map(|(v, &is_member)| is_member.then_some(v))
}

/// Lemma 3.6: keeps taking the vertex that is in the most sets not yet hit.
fn hitting_set(sets: &Sets, vertices: usize) -> Vec<Vertex> {
    let mut unhit = vec![0; vertices];
    sets.iter().flatten().for_each(|&v| unhit[v as usize] += 1);
    let mut sets_of: Vec<Vec<u32>> = unhit.iter().map(|&count| Vec::with_capacity(count)).collect();
    for (index, set) in (0..).zip(sets) {
        set.iter().for_each(|&v| sets_of[v as usize].push(index));
    }
    let mut candidates: BinaryHeap<(usize, Vertex)> = unhit.iter().copied().zip(0..).collect();
    let mut is_hit = vec![false; sets.len()];
    let mut chosen = Vec::new();
    while let Some((stale, v)) = candidates.pop() {
        match unhit[v as usize] {
            0 => {}
            count if count < stale => candidates.push((count, v)),
            _ => {
                chosen.push(v);
                for &index in &sets_of[v as usize] {
                    if !std::mem::replace(&mut is_hit[index as usize], true) {
                        sets[index as usize].iter().for_each(|&other| unhit[other as usize] -= 1);
                    }
                }
            }
        }
    }
    chosen
}

/// Where every vertex is a center, a short search from each finds its nearest.
fn nearest_vertices(graph: &Adjacency, size: usize, monitor: &Monitor) -> Result<Sets> {
    let stage = monitor.stage("choosing centers", graph.vertex_count());
    let searches = Pool::default();
    let sets = graph.vertices().into_par_iter().map(|v| {
        let mut set = Vec::with_capacity(size);
        searches.with(Search::default, |search| {
            search.explore_while(graph, v, |near| {
                set.push(near.vertex);
                set.len() < size
            });
        });
        stage.advance(1).map(|()| set)
    });
    sets.collect()
}

/// Where centers are sparse, each searches outward for as long as it is among the nearest so far.
fn nearest_centers(
    graph: &Adjacency,
    is_center: &[bool],
    size: usize,
    monitor: &Monitor,
) -> Result<Sets> {
    // Shuffles them. In the order of ids, each center would displace the one before it from many lists.
    let mut centers: Vec<Vertex> = members(is_center).collect();
    centers.sort_unstable_by_key(|center| center.reverse_bits());
    let stage = monitor.stage("choosing centers", centers.len());
    let mut nearest = NearestCenters::new(is_center.len(), size);
    let (mut search, mut reached) = (Search::default(), Vec::new());
    for center in centers {
        search.run(graph, [center], |v, distance| nearest.wants(v, distance), |v| reached.push(v));
        reached.drain(..).for_each(|v| nearest.insert(v.vertex, center, v.distance));
        stage.advance(1)?;
    }
    Ok(nearest.into_sets())
}

/// The nearest centers of each vertex so far.
struct NearestCenters<D> {
    heaps: Vec<BinaryHeap<(D, Vertex)>>,
    /// The farthest distance in each full heap, kept where it is quick to read.
    limits: Vec<Option<D>>,
    size: usize,
}

impl<D: Ord + Copy> NearestCenters<D> {
    fn new(vertices: usize, size: usize) -> Self {
        let heaps = (0..vertices).map(|_| BinaryHeap::with_capacity(size)).collect();
        Self { heaps, limits: vec![None; vertices], size }
    }

    fn wants(&self, v: Vertex, distance: D) -> bool {
        self.limits[v as usize].is_none_or(|limit| distance < limit)
    }

    /// Takes a center that may have been offered to `v` before.
    fn offer(&mut self, v: Vertex, center: Vertex, distance: D) {
        if !self.wants(v, distance) {
            return;
        }
        let heap = &mut self.heaps[v as usize];
        match heap.iter().find(|&&(_, other)| other == center) {
            Some(&(known, _)) if known <= distance => return,
            Some(_) => heap.retain(|&(_, other)| other != center),
            None => {}
        }
        self.insert(v, center, distance);
    }

    fn insert(&mut self, v: Vertex, center: Vertex, distance: D) {
        let heap = &mut self.heaps[v as usize];
        if heap.len() == self.size {
            heap.pop();
        }
        heap.push((distance, center));
        if heap.len() == self.size {
            self.limits[v as usize] = heap.peek().map(|&(farthest, _)| farthest);
        }
    }

    fn into_sets(self) -> Sets {
        let centers = |heap: BinaryHeap<_>| heap.iter().map(|&(_, center)| center).collect();
        self.heaps.into_iter().map(centers).collect()
    }
}

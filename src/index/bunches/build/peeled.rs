//! Speeds up searches through large parts of a sparse graph, such as a road network.
//!
//! Vertices of low degree are *peeled* off one by one, and shortcuts between their neighbours keep the distances. A
//! search then needs its queue only for the *core* that is left, and for the climb there. The peeled vertices follow in
//! the reverse order, each from the few neighbours that it had when it went. This is PHAST (Delling, Goldberg, Nowatzyk
//! and Werneck) with a core.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use crate::distance::INFINITY;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::index::entry::Entry;
use crate::search::{Search, Settled};

/// This leaves about a twentieth of a road network. Beyond it, peeling takes longer than it saves.
const MOST_NEIGHBOURS: usize = 12;

/// An arc, or a path through peeled vertices.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Shortcut {
    head: Vertex,
    weight: u64,
    /// The ports by which it leaves its tail and its head.
    port: u32,
    back: u32,
}

/// The vertices are numbered anew in the order in which a search needs them: the core, and then the last peeled first.
pub(super) struct Peeled {
    vertices: Vec<Vertex>,
    numbers: Vec<Vertex>,
    core_len: usize,
    /// Those of a peeled vertex lead to lower numbers.
    shortcuts: Vec<Shortcut>,
    /// The peeled vertices that have a shortcut to a vertex.
    tails: Vec<Vertex>,
    /// For each vertex, where its part of these two starts.
    starts: Vec<Starts>,
}

#[derive(Clone, Copy, Default)]
struct Starts {
    shortcuts: u32,
    tails: u32,
}

impl Peeled {
    /// Whether peeling pays. Over edges that weigh nothing, next hops from the sweep could run in a circle.
    pub(super) fn suits(graph: &Adjacency) -> bool {
        (1 << 12..1 << 28).contains(&graph.vertex_count())
            && graph.edge_count() <= 2 * graph.vertex_count()
            && graph.edges().all(|edge| edge.weight > 0)
    }

    /// Whether it pays for the clusters of so many centers below the top level. Each costs a scan of a bit for every
    /// vertex, and a breadth-first search is as quick.
    pub(super) fn suits_clusters(graph: &Adjacency, centers: usize) -> bool {
        centers <= 16 * graph.vertex_count().isqrt() && graph.common_weight().is_none()
    }

    pub(super) fn new(graph: &Adjacency) -> Self {
        let shortcuts = |v: Vertex| {
            let arcs = (0..).zip(graph.arcs(v));
            Vec::from_iter(arcs.map(|(port, arc)| {
                let back = graph.port(arc.head, v).unwrap_or(0) as u32;
                Shortcut { head: arc.head, weight: arc.weight, port, back }
            }))
        };
        let mut lists: Vec<_> = graph.vertices().into_par_iter().map(shortcuts).collect();
        let (mut order, mut numbers, mut growth) = (Vec::new(), vec![0; lists.len()], 0);
        // The lowest degrees go first, since they leave the fewest shortcuts. The core never gets many more than the
        // graph has arcs.
        for most in 2..=MOST_NEIGHBOURS {
            let mut candidates: Vec<Vertex> = graph.vertices().rev().collect();
            while let Some(v) = candidates.pop().filter(|_| growth <= 0) {
                if numbers[v as usize] != NO_VERTEX && lists[v as usize].len() <= most {
                    growth += peel(&mut lists, v);
                    candidates.extend(lists[v as usize].iter().map(|shortcut| shortcut.head));
                    numbers[v as usize] = NO_VERTEX;
                    order.push(v);
                }
            }
            if most > 2 && most % 2 == 0 {
                growth -= prune(&mut lists, graph.vertices().filter(|&v| numbers[v as usize] == 0));
            }
        }
        let mut vertices = Vec::from_iter(graph.vertices().filter(|&v| numbers[v as usize] == 0));
        let core_len = vertices.len();
        vertices.extend(order.iter().rev());
        (0..).zip(&vertices).for_each(|(number, &v)| numbers[v as usize] = number);

        let mut shortcuts = Vec::with_capacity(lists.iter().map(Vec::len).sum());
        let (mut starts, mut count) = (vec![Starts::default(); vertices.len() + 1], 0);
        for (at, &v) in vertices.iter().enumerate() {
            for shortcut in std::mem::take(&mut lists[v as usize]) {
                let head = numbers[shortcut.head as usize];
                shortcuts.push(Shortcut { head, ..shortcut });
                starts[head as usize].tails += u32::from(at >= core_len);
            }
            starts[at + 1].shortcuts = shortcuts.len() as u32;
        }
        // A counting sort. Each start begins as its end, and moves down as the tails are put in.
        for starts in &mut starts {
            count += starts.tails;
            starts.tails = count;
        }
        let mut tails = vec![0; count as usize];
        for at in core_len..vertices.len() {
            for own in starts[at].shortcuts..starts[at + 1].shortcuts {
                let start = &mut starts[shortcuts[own as usize].head as usize].tails;
                *start -= 1;
                tails[*start as usize] = at as Vertex;
            }
        }
        Self { vertices, numbers, core_len, shortcuts, tails, starts }
    }

    #[inline(always)]
    fn shortcuts(&self, at: usize) -> &[Shortcut] {
        &self.shortcuts[self.starts[at].shortcuts as usize..self.starts[at + 1].shortcuts as usize]
    }

    #[inline(always)]
    fn tails(&self, at: usize) -> &[Vertex] {
        &self.tails[self.starts[at].tails as usize..self.starts[at + 1].tails as usize]
    }

    /// Visits, in no order, the vertices that are nearer to `center` than their `radii`, or all that it reaches.
    #[inline(always)]
    pub(super) fn grow(
        &self,
        search: &mut Search,
        center: Vertex,
        radii: Option<&[u64]>,
        mut visit: impl FnMut(Vertex, Entry),
    ) {
        let radius = |at: usize| radii.map_or(INFINITY, |it| it[self.vertices[at] as usize]);
        // A bit for each vertex that may be in the cluster.
        let words = self.vertices.len().div_ceil(64);
        let mut candidates = vec![if radii.is_some() { 0 } else { u64::MAX }; words];
        search.restart_for(self.vertices.len());
        // The search stores a parent for each vertex. Here that field holds the port to the parent instead.
        search.offer(self.numbers[center as usize], 0, 0);
        while let Some(Settled { vertex: at, distance, .. }) = search.pop() {
            candidates[at as usize / 64] |= 1 << (at % 64);
            for &Shortcut { head, weight, back, .. } in self.shortcuts(at as usize) {
                let distance = distance + weight;
                if distance < search.distance(head) && distance < radius(head as usize) {
                    search.offer(head, distance, back);
                }
            }
        }
        for word in 0..words {
            while let at = 64 * word + candidates[word].trailing_zeros() as usize
                && at < self.vertices.len().min(64 * word + 64)
            {
                candidates[word] &= candidates[word] - 1;
                let (distance, port) = (search.distance(at as Vertex), search.parent(at as Vertex));
                let mut best = Entry { center, port, distance };
                if at >= self.core_len {
                    for &Shortcut { head, weight, port, .. } in self.shortcuts(at) {
                        let distance = search.distance(head).saturating_add(weight);
                        let way = Entry { center, port, distance };
                        best = select_unpredictable(distance < best.distance, way, best);
                    }
                }
                if best.distance < radius(at) {
                    search.mark(at as Vertex, best.distance, best.port);
                    visit(self.vertices[at], best);
                    for &tail in if radii.is_some() { self.tails(at) } else { &[] } {
                        candidates[tail as usize / 64] |= 1 << (tail % 64);
                    }
                }
            }
        }
    }
}

/// Takes `v` out of the lists of its neighbours. Returns by how many shortcuts the core grows.
fn peel(lists: &mut [Vec<Shortcut>], v: Vertex) -> isize {
    let own = std::mem::take(&mut lists[v as usize]);
    let mut growth = -2 * own.len() as isize;
    for from in &own {
        let theirs = &mut lists[from.head as usize];
        theirs.retain(|shortcut| shortcut.head != v);
        for to in own.iter().filter(|to| to.head != from.head) {
            let new = Shortcut { weight: from.weight + to.weight, port: from.back, ..*to };
            match theirs.iter_mut().find(|old| old.head == new.head) {
                Some(old) if old.weight <= new.weight => {}
                Some(old) => *old = new,
                None => {
                    theirs.push(new);
                    growth += 1;
                }
            }
        }
    }
    lists[v as usize] = own;
    growth
}

/// Drops the shortcuts of the `core` that a path of two others beats, and returns how many.
fn prune(lists: &mut [Vec<Shortcut>], core: impl Iterator<Item = Vertex>) -> isize {
    // Only the distances of the heads of the vertex at hand mean anything.
    let (mut distances, mut dropped) = (vec![0; lists.len()], 0);
    for v in core {
        let mut own = std::mem::take(&mut lists[v as usize]);
        own.iter().for_each(|first| distances[first.head as usize] = first.weight);
        for first in &own {
            for second in &lists[first.head as usize] {
                let distance = &mut distances[second.head as usize];
                *distance = (*distance).min(first.weight + second.weight);
            }
        }
        for beaten in own.extract_if(.., |it| distances[it.head as usize] < it.weight) {
            lists[beaten.head as usize].retain(|back| back.head != v);
            dropped += 2;
        }
        lists[v as usize] = own;
    }
    dropped
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::graph::{Direction, Edge};
    use crate::index::bunches::build::radii;

    #[test]
    fn distances_are_those_of_a_plain_search_and_next_hops_keep_to_them() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (edges, heaviest) in [(100, 1), (250, 3), (400, 1), (400, 1000), (600, 5), (900, 99)] {
            let edges = Vec::from_iter((0..edges).map(|_| {
                let [u, v] = [(); 2].map(|()| rng.random_range(0..300));
                Edge { u, v, weight: rng.random_range(1..=heaviest) }
            }));
            let graph = Adjacency::new(Direction::Undirected, 300, edges.into_iter());
            let (peeled, mut search) = (Peeled::new(&graph), Search::default());
            let radii = radii(&graph, [0, 1, 2]);
            for (center, radii) in (0..300).flat_map(|v| [(v, None), (v, Some(&radii[..]))]) {
                let (mut truth, mut found) = (vec![INFINITY; 300], vec![INFINITY; 300]);
                search.explore(&graph, [center], |Settled { vertex, distance, .. }| {
                    if radii.is_none_or(|radii| distance < radii[vertex as usize]) {
                        truth[vertex as usize] = distance;
                    }
                });
                peeled.grow(&mut search, center, radii, |v, Entry { port, distance, .. }| {
                    assert_eq!(std::mem::replace(&mut found[v as usize], distance), INFINITY);
                    if v != center {
                        let hop = graph.arcs(v)[port as usize];
                        assert_eq!(truth[hop.head as usize] + hop.weight, distance);
                    }
                });
                assert_eq!(found, truth);
            }
        }
    }
}

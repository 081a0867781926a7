//! Speeds up searches through all of a sparse graph, such as a road network.
//!
//! Vertices of low degree are *peeled* off one by one, and shortcuts between their neighbours keep the distances. A
//! search then needs its queue only for the *core* that is left. The peeled vertices follow in the reverse order, each
//! from the few neighbours that it had when it went. This is PHAST (Delling, Goldberg, Nowatzyk and Werneck) with a core.

use rayon::prelude::*;

use crate::distance::INFINITY;
use crate::graph::{Adjacency, Arcs, NO_VERTEX, Vertex};
use crate::index::entry::Entry;
use crate::search::{Search, Settled};
use crate::system::prefetch;

/// A vertex with more neighbours would leave more shortcuts than it takes arcs away.
const MOST_NEIGHBOURS: usize = 3;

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
    /// The shortcuts of the core, and where those of each vertex start.
    core: Vec<Shortcut>,
    starts: Vec<u32>,
    /// A peeled vertex with fewer shortcuts repeats one, which spares the sweep a branch.
    peeled: Vec<[Shortcut; MOST_NEIGHBOURS]>,
}

impl Peeled {
    /// Whether peeling pays. Over edges that weigh nothing, next hops from the sweep could run in a circle.
    pub(super) fn suits(graph: &Adjacency) -> bool {
        graph.vertex_count() >= 1 << 12
            && graph.edge_count() <= 2 * graph.vertex_count()
            && graph.edges().all(|edge| edge.weight > 0)
    }

    /// Peels any vertex but the `centers`, which are ascending.
    pub(super) fn new(graph: &Adjacency, centers: &[Vertex]) -> Self {
        let shortcuts = |v: Vertex| {
            let arcs = (0..).zip(graph.arcs(v));
            Vec::from_iter(arcs.map(|(port, arc)| {
                let back = graph.port(arc.head, v).unwrap_or(0) as u32;
                Shortcut { head: arc.head, weight: arc.weight, port, back }
            }))
        };
        let mut lists: Vec<_> = graph.vertices().into_par_iter().map(shortcuts).collect();
        let (mut order, mut peeled) = (Vec::new(), Vec::with_capacity(lists.len()));
        // The lowest degrees go first, since they leave the fewest shortcuts.
        for most in 2..=MOST_NEIGHBOURS {
            let mut candidates: Vec<Vertex> = graph.vertices().rev().collect();
            while let Some(v) = candidates.pop() {
                if (1..=most).contains(&lists[v as usize].len())
                    && centers.binary_search(&v).is_err()
                {
                    let own = peel(&mut lists, v);
                    candidates.extend(own.iter().map(|shortcut| shortcut.head));
                    peeled.push(std::array::from_fn(|at| own[at % own.len()]));
                    order.push(v);
                }
            }
        }
        peeled.reverse();

        let mut numbers = vec![0; lists.len()];
        order.iter().for_each(|&v| numbers[v as usize] = NO_VERTEX);
        let mut vertices = Vec::from_iter(graph.vertices().filter(|&v| numbers[v as usize] == 0));
        let (mut core, mut starts) = (Vec::new(), vec![0]);
        for &v in &vertices {
            core.extend_from_slice(&lists[v as usize]);
            starts.push(core.len() as u32);
        }
        vertices.extend(order.iter().rev());
        (0..).zip(&vertices).for_each(|(number, &v)| numbers[v as usize] = number);
        for shortcut in core.iter_mut().chain(peeled.as_flattened_mut()) {
            shortcut.head = numbers[shortcut.head as usize];
        }
        Self { vertices, numbers, core, starts, peeled }
    }

    /// Visits all vertices that `center` reaches, in no order.
    #[inline]
    pub(super) fn grow(
        &self,
        search: &mut Search,
        center: Vertex,
        mut visit: impl FnMut(Vertex, Entry),
    ) {
        search.restart_for(self.vertices.len());
        // The search stores a parent for each vertex. Here that field holds the port to the parent instead.
        search.offer(self.numbers[center as usize], 0, 0);
        while let Some(Settled { vertex: at, distance, parent: port, .. }) = search.pop() {
            let [start, end] = [at, at + 1].map(|at| self.starts[at as usize] as usize);
            for &Shortcut { head, weight, back, .. } in &self.core[start..end] {
                if distance + weight < search.distance(head) {
                    search.offer(head, distance + weight, back);
                    let soon = self.core.as_ptr().wrapping_add(self.starts[head as usize] as usize);
                    [0, 3, 6].into_iter().for_each(|it| prefetch(soon.wrapping_add(it)));
                }
            }
            visit(self.vertices[at as usize], Entry { center, port, distance });
        }
        for (at, shortcuts) in (self.starts.len() as Vertex - 1..).zip(&self.peeled) {
            let mut best = Entry { center, port: 0, distance: INFINITY };
            for &Shortcut { head, weight, port, .. } in shortcuts {
                let distance = search.distance(head).saturating_add(weight);
                let way = Entry { center, port, distance };
                best = std::hint::select_unpredictable(distance < best.distance, way, best);
            }
            if best.distance != INFINITY {
                search.mark(at, best.distance, best.port);
                visit(self.vertices[at as usize], best);
            }
        }
    }
}

/// Takes `v` out of the graph whose shortcuts are in `lists`, and returns its own.
fn peel(lists: &mut [Vec<Shortcut>], v: Vertex) -> Vec<Shortcut> {
    let own = std::mem::take(&mut lists[v as usize]);
    for from in &own {
        let theirs = &mut lists[from.head as usize];
        theirs.retain(|shortcut| shortcut.head != v);
        for to in own.iter().filter(|to| to.head != from.head) {
            let new = Shortcut { weight: from.weight + to.weight, port: from.back, ..*to };
            match theirs.iter_mut().find(|old| old.head == new.head) {
                Some(old) if old.weight <= new.weight => {}
                Some(old) => *old = new,
                None => theirs.push(new),
            }
        }
    }
    own
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::graph::{Direction, Edge};

    #[test]
    fn distances_are_those_of_a_plain_search_and_next_hops_keep_to_them() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (edges, heaviest) in [(100, 1), (250, 3), (400, 1), (400, 1000), (600, 5)] {
            let edges = Vec::from_iter((0..edges).map(|_| {
                let [u, v] = [(); 2].map(|()| rng.random_range(0..300));
                Edge { u, v, weight: rng.random_range(1..=heaviest) }
            }));
            let graph = Adjacency::new(Direction::Undirected, 300, edges.into_iter());
            let (centers, mut search) = (Vec::from_iter((0..300).step_by(23)), Search::default());
            let peeled = Peeled::new(&graph, &centers);
            for center in centers {
                let (mut truth, mut found) = (vec![INFINITY; 300], vec![INFINITY; 300]);
                search.explore(&graph, [center], |v| truth[v.vertex as usize] = v.distance);
                peeled.grow(&mut search, center, |v, Entry { port, distance, .. }| {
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

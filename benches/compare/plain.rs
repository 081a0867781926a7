//! The Thorup-Zwick oracle as the paper reads: in memory, with a `HashMap` a vertex.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use distoracle::Mode;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::EdgeRef;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::ours::Ours;
use crate::support::{Fallible, peak_memory, report, timed};
use crate::workload::{Pair, Place, ROUNDS, Workload, per_query};

const K: usize = 3;

#[derive(Clone, Copy)]
struct Pivot {
    center: u32,
    distance: u64,
}

struct Plain {
    pivots: Vec<[Pivot; K + 1]>,
    bunches: Vec<HashMap<u32, u64>>,
}

/// Settles the vertices that `visit` accepts, each with the source it is nearest to.
fn search(graph: &UnGraph<(), u64>, sources: &[u32], mut visit: impl FnMut(usize, Pivot) -> bool) {
    let mut queue: BinaryHeap<_> =
        sources.iter().map(|&center| Reverse((0, center, center))).collect();
    while let Some(Reverse((distance, v, center))) = queue.pop() {
        if visit(v as usize, Pivot { center, distance }) {
            let edges = graph.edges(NodeIndex::new(v as usize));
            queue.extend(edges.map(|edge| {
                Reverse((distance + edge.weight(), edge.target().index() as u32, center))
            }));
        }
    }
}

impl Plain {
    fn new(graph: &UnGraph<(), u64>) -> Self {
        let n = graph.node_count();
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let chance = (n as f64).powf(-1.0 / K as f64);
        let levels: Vec<usize> =
            (0..n).map(|_| (1..K).take_while(|_| rng.random_bool(chance)).count()).collect();
        let mut pivots = vec![[Pivot { center: u32::MAX, distance: u64::MAX }; K + 1]; n];
        let mut bunches = vec![HashMap::new(); n];
        for level in (0..K).rev() {
            let centers: Vec<u32> =
                (0..n as u32).filter(|&v| levels[v as usize] >= level).collect();
            search(graph, &centers, |v, pivot| {
                let is_new = pivots[v][level].distance == u64::MAX;
                if is_new {
                    pivots[v][level] = if pivot.distance == pivots[v][level + 1].distance {
                        pivots[v][level + 1]
                    } else {
                        pivot
                    };
                }
                is_new
            });
            for &center in centers.iter().filter(|&&v| levels[v as usize] == level) {
                search(graph, &[center], |v, Pivot { distance, .. }| {
                    let is_new = distance < pivots[v][level + 1].distance
                        && !bunches[v].contains_key(&center);
                    is_new && bunches[v].insert(center, distance).is_none()
                });
            }
        }
        Self { pivots, bunches }
    }

    fn distance(&self, [mut u, mut v]: Pair) -> Option<u64> {
        (0..K).find_map(|level| {
            let pivot = self.pivots[u][level];
            let found = self.bunches[v].get(&pivot.center).map(|rest| pivot.distance + rest);
            std::mem::swap(&mut u, &mut v);
            found
        })
    }
}

pub(crate) fn run(place: &Place) -> Fallible {
    let workload = Workload::load(place)?;
    let (oracle, seconds) = timed(|| Plain::new(&workload.graph));
    report("plain.build", seconds);
    report("plain.memory", peak_memory());
    let [sled, packed] = Ours::warm(place, &workload)?;
    for _ in 0..ROUNDS {
        let plain = per_query(&workload.pairs, |pair| oracle.distance(pair));
        report("plain.query", plain);
        report("plain oracle / sled lookup", plain / sled.single(Mode::Lookup));
        report("plain oracle / packed lookup", plain / packed.single(Mode::Lookup));
        report("plain oracle / packed batch", plain / packed.batch(1));
    }
    let answer =
        |pair| oracle.distance(pair).map_or(f64::NAN, |units| units as f64 * workload.unit);
    report("plain.stretch", workload.truths().mean_stretch(answer));
    Ok(())
}

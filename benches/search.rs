//! Exact answers by a search, beside a plain search from both ends on flat arrays.

mod support;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::path::Path;

use distoracle::{Builder, Distance, Graph, Method, Mode, Oracle, Reader, VertexId};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::{Fallible, arguments, digits, median, quantile, row, scratch, table, time, timed};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FAR: u64 = u64::MAX / 2;

/// Weights are whole numbers of this part of their unit.
const UNITS: f64 = 1e6;

/// One direction of the plain search.
struct Half {
    starts: Vec<u32>,
    heads: Vec<u32>,
    weights: Vec<u64>,
    distances: Vec<u64>,
    /// The layers of a breadth-first search, plus 1, which take less room.
    hops: Vec<u16>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Half {
    fn new(count: usize, mut arcs: Vec<(u32, u32, u64)>) -> Self {
        arcs.sort_unstable();
        Self {
            starts: (0..=count as u32)
                .map(|v| arcs.partition_point(|arc| arc.0 < v) as u32)
                .collect(),
            heads: arcs.iter().map(|arc| arc.1).collect(),
            weights: arcs.iter().map(|arc| arc.2).collect(),
            distances: vec![FAR; count],
            hops: vec![0; count],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    fn arcs(&self, v: u32) -> std::ops::Range<usize> {
        self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize
    }
}

/// It takes the next layer of the half whose last one is smaller, and stops at the first meeting.
fn breadth_first(halves: &mut [Half; 2], ends: [u32; 2]) -> u64 {
    for (half, end) in halves.iter_mut().zip(ends) {
        half.reached.drain(..).for_each(|v| half.hops[v as usize] = 0);
        half.reached.push(end);
        half.hops[end as usize] = 1;
    }
    let mut done = [0, 0];
    loop {
        let at = usize::from(halves[1].reached.len() - done[1] < halves[0].reached.len() - done[0]);
        let [this, other] = halves.get_disjoint_mut([at, 1 - at]).expect("they are two");
        let layer = std::mem::replace(&mut done[at], this.reached.len())..this.reached.len();
        if layer.is_empty() {
            return FAR;
        }
        for position in layer {
            let (v, hops) = (this.reached[position], this.hops[this.reached[position] as usize]);
            for &head in &this.heads[this.arcs(v)] {
                if this.hops[head as usize] == 0 {
                    if other.hops[head as usize] > 0 {
                        return u64::from(hops + other.hops[head as usize] - 1) * UNITS as u64;
                    }
                    this.hops[head as usize] = hops + 1;
                    this.reached.push(head);
                }
            }
        }
    }
}

/// The half with the shorter queue goes next.
fn dijkstra(halves: &mut [Half; 2], ends: [u32; 2]) -> u64 {
    for (half, end) in halves.iter_mut().zip(ends) {
        half.reached.drain(..).for_each(|v| half.distances[v as usize] = FAR);
        half.queue.clear();
        half.queue.push(Reverse((0, end)));
        half.reached.push(end);
        half.distances[end as usize] = 0;
    }
    let mut best = FAR;
    while let [Some(a), Some(b)] = halves.each_ref().map(|half| half.queue.peek())
        && a.0.0 + b.0.0 < best
    {
        let at = usize::from(halves[1].queue.len() < halves[0].queue.len());
        let [this, other] = halves.get_disjoint_mut([at, 1 - at]).expect("they are two");
        let Some(Reverse((distance, v))) =
            this.queue.pop().filter(|top| top.0.0 == this.distances[top.0.1 as usize])
        else {
            continue;
        };
        for arc in this.arcs(v) {
            let (head, through) = (this.heads[arc], distance + this.weights[arc]);
            if through < this.distances[head as usize] {
                this.distances[head as usize] = through;
                this.reached.push(head);
                this.queue.push(Reverse((through, head)));
                best = best.min(through + other.distances[head as usize]);
            }
        }
    }
    best
}

/// The plain search gets the store's numbering, in which neighbours lie together.
fn race(title: &str, oracle: &Oracle) -> Fallible {
    let (graph, rng) = (oracle.graph()?, &mut Xoshiro256PlusPlus::seed_from_u64(1));
    let number: HashMap<_, u32> = graph.vertices().zip(0..).collect();
    let ids: Vec<VertexId> =
        graph.vertices().map(|name| oracle.vertex(name)).collect::<Result<_, _>>()?;
    let units = |weight: Distance| (weight.to_f64() * UNITS).round() as u64;
    let mut halves = [false, true].map(|is_backward| {
        let arcs = graph.edges().flat_map(|edge| {
            let (u, v, weight) = (number[edge.u], number[edge.v], units(edge.weight));
            let both = if is_backward {
                [(v, u, weight), (u, v, weight)]
            } else {
                [(u, v, weight), (v, u, weight)]
            };
            both.into_iter().take(if graph.is_directed() { 1 } else { 2 })
        });
        Half::new(ids.len(), arcs.collect())
    });
    let plain = if graph.is_weighted() { dijkstra } else { breadth_first };
    let (mut turns, mut all, mut count) = (Vec::new(), [Vec::new(), Vec::new()], 200);
    oracle.preload()?;
    for turn in 0..10 {
        let pairs =
            std::iter::repeat_with(|| [0; 2].map(|_| rng.random_range(0..ids.len() as u32)));
        let pairs: Vec<_> = pairs.filter(|[u, v]| u != v).take(count).collect();
        let ours = |&[u, v]: &[u32; 2]| {
            timed(|| {
                oracle
                    .distance(ids[u as usize], ids[v as usize])
                    .map(|it| it.map_or(FAR, units))
                    .ok()
            })
        };
        let (answers, ours): (Vec<_>, Vec<_>) = pairs.iter().map(ours).unzip();
        let (truths, theirs): (Vec<_>, Vec<_>) =
            pairs.iter().map(|&ends| timed(|| Some(plain(&mut halves, ends)))).unzip();
        (answers == truths).then_some(()).ok_or("the two searches disagree")?;
        let means = [&ours, &theirs].map(|times| times.iter().sum::<f64>() / count as f64);
        count = (0.2 / means[1]).clamp(50.0, 50_000.0) as usize;
        // The first turn only warms up, and finds the size of the others.
        if turn > 0 {
            turns.push(means[1] / means[0]);
            all.iter_mut().zip([ours, theirs]).for_each(|(all, times)| all.extend(times));
        }
    }
    let figures = all.map(|times| {
        let at = |share| time(quantile(times.iter().copied(), share));
        format!(
            "{}, {}, {}",
            at(0.5),
            time(times.iter().sum::<f64>() / times.len() as f64),
            at(0.99)
        )
    });
    row(&[&[title.into()], &figures[..], &[digits(median(turns))]].concat());
    Ok(())
}

/// 60,000 vertices and 300,000 arcs, whose hub labels would take gigabytes.
fn random(heaviest: u32) -> distoracle::Result<Graph> {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    Graph::from_arcs((0..300_000).map(|_| {
        (rng.random_range(0..60_000), rng.random_range(0..60_000), rng.random_range(1..=heaviest))
    }))
}

fn main() -> Fallible {
    let (folder, mut reader) = (scratch()?, Reader::new().directed(false));
    table(&["graph", "ours: median, mean, 99%", "plain", "times as fast, by the mean"]);
    for argument in arguments() {
        let graph = match &argument[..] {
            "--directed" => {
                reader = reader.directed(true);
                continue;
            }
            "random" => random(1)?,
            "weighted" => random(100)?,
            file => reader.graph(file)?,
        };
        let name = Path::new(&argument).file_name().unwrap_or_default().to_string_lossy();
        for method in [Method::Search, Method::ThorupZwick]
            .into_iter()
            .take(if graph.is_directed() { 1 } else { 2 })
        {
            let oracle = Builder::new()
                .method(method)
                .force(true)
                .build(&graph, folder.path().join("store"))?;
            race(&format!("{name}, {method}"), &oracle.with_mode(Mode::Exact))?;
        }
    }
    Ok(())
}

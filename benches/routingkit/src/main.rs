//! RoutingKit's customizable contraction hierarchy, in an order from METIS, as a peer of the streets benchmark.
//!
//! It takes a file with lines of `TAIL HEAD WEIGHT`. Then it reads lines of a task and its numbers, and
//! answers each with one figure: the seconds that it took on one thread, or bytes.

use std::collections::BTreeMap;
use std::error::Error;
use std::hint::black_box;
use std::ptr::null_mut;
use std::time::Instant;

use routingkit_cch::{CCH, CCHMetric, CCHMetricPartialUpdater, CCHOneToMany, CCHQuery};

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

struct Arcs {
    tails: Vec<u32>,
    heads: Vec<u32>,
    weights: Vec<u32>,
}

impl Arcs {
    fn read(path: &str) -> Fallible<Self> {
        let numbers = numbers(std::fs::read_to_string(path)?.split_whitespace())?;
        let column = |at: usize| numbers.iter().skip(at).step_by(3).copied();
        // Its sums have 31 bits.
        let scale = (column(2).sum::<u64>() >> 34) + 1;
        Ok(Self {
            tails: column(0).map(|v| v as u32).collect(),
            heads: column(1).map(|v| v as u32).collect(),
            weights: column(2).map(|weight| weight.div_ceil(scale) as u32).collect(),
        })
    }

    /// Nested dissection, which needs no coordinates.
    fn order(&self) -> Vec<u32> {
        let ends = self.tails.iter().zip(&self.heads).map(|(&u, &v)| (u as i32, v as i32));
        let mut links: Vec<_> = ends.flat_map(|(u, v)| [(u, v), (v, u)]).collect();
        links.sort_unstable();
        links.dedup();
        let mut count = links.last().map_or(0, |link| link.0 + 1);
        let first = |v| links.partition_point(|link| link.0 < v) as i32;
        let mut firsts: Vec<_> = (0..=count).map(first).collect();
        let mut heads: Vec<_> = links.iter().map(|link| link.1).collect();
        let (mut order, mut ranks) = (vec![0; count as usize], vec![0; count as usize]);
        // SAFETY: the arrays are a symmetric graph of `count` vertices, and null asks for the defaults.
        let status = unsafe {
            metis_sys::METIS_NodeND(
                &mut count,
                firsts.as_mut_ptr(),
                heads.as_mut_ptr(),
                null_mut(),
                null_mut(),
                order.as_mut_ptr(),
                ranks.as_mut_ptr(),
            )
        };
        assert_eq!(status, metis_sys::rstatus_et_METIS_OK);
        order.into_iter().map(|v| v as u32).collect()
    }

    fn hierarchy(&self) -> CCH {
        CCH::new(&self.order(), &self.tails, &self.heads, |_| {}, true)
    }
}

fn numbers<'a>(words: impl Iterator<Item = &'a str>) -> Fallible<Vec<u64>> {
    Ok(words.map(str::parse).collect::<Result<_, _>>()?)
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    seconds
}

fn bytes_in_use() -> usize {
    // SAFETY: it only reads glibc's counters.
    let heap = unsafe { libc::mallinfo2() };
    heap.uordblks + heap.hblkhd
}

/// The mean seconds of a query. The ends come two by two.
fn queries(metric: &CCHMetric, ends: &[u32], with_path: bool) -> f64 {
    let (mut query, pairs) = (CCHQuery::new(metric), ends.as_chunks().0);
    let ask = |&[u, v]: &[u32; 2]| {
        query.add_source(u, 0);
        query.add_target(v, 0);
        let found = query.run();
        black_box((found.distance(), with_path.then(|| found.node_path())));
    };
    seconds(|| pairs.iter().for_each(ask)) / pairs.len() as f64
}

/// The longer side is pinned, which is the quicker way.
fn matrix(metric: &CCHMetric, sources: &[u32], targets: &[u32]) {
    if sources.len() <= targets.len() {
        let mut pinned = CCHOneToMany::new(metric, targets);
        sources.iter().for_each(|&u| _ = black_box(pinned.distances_from(u)));
    } else {
        let mut pinned = routingkit_cch::CCHManyToOne::new(metric, sources);
        targets.iter().for_each(|&v| _ = black_box(pinned.distances_to(v)));
    }
}

fn main() -> Fallible {
    let arcs = Arcs::read(&std::env::args().nth(1).ok_or("usage: routingkit-peer ARCS")?)?;
    let before = bytes_in_use();
    let hierarchy = arcs.hierarchy();
    let mut metric = CCHMetric::new(&hierarchy, arcs.weights.clone());
    let size = bytes_in_use() - before;
    let mut updater = CCHMetricPartialUpdater::new(&hierarchy);
    for line in std::io::stdin().lines() {
        let line = line?;
        let mut words = line.split_whitespace();
        let task = words.next().unwrap_or_default();
        let given: Vec<_> = numbers(words)?.into_iter().map(|number| number as u32).collect();
        let figure = match task {
            "size" => size as f64,
            "build" => seconds(|| drop(CCHMetric::new(&arcs.hierarchy(), arcs.weights.clone()))),
            "distances" => queries(&metric, &given, false),
            "paths" => queries(&metric, &given, true),
            // The number of rows comes first, then the sources, then the targets.
            "matrix" => {
                let (sources, targets) = given[1..].split_at(given[0] as usize);
                seconds(|| matrix(&metric, sources, targets))
            }
            // Takes every weight anew, as it is in the file.
            "reload" => seconds(|| metric.reset(arcs.weights.clone())),
            // Doubles these arcs, after putting all others back.
            "double" => {
                metric.reset(arcs.weights.clone());
                let doubled = |&arc: &u32| (arc, 2 * arcs.weights[arc as usize]);
                let weights: BTreeMap<_, _> = given.iter().map(doubled).collect();
                seconds(|| updater.apply(&mut metric, &weights))
            }
            _ => return Err(format!("unknown task {task}").into()),
        };
        println!("{figure}");
    }
    Ok(())
}

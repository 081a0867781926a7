//! The Python package beside the Rust calls that it wraps, and beside scipy, on hub labels.

mod support;

use std::collections::HashMap;
use std::hint::black_box;
use std::path::Path;
use std::time::Duration;

use distoracle::{Builder, Graph, Method, Oracle};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use support::{Fallible, Figures, arguments, digits, row, scratch, script, table, time, timed};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const PAIRS: usize = 1_000_000;

fn main() -> Fallible {
    arguments().iter().try_for_each(|graph| compare(graph.as_ref()))
}

fn compare(path: &Path) -> Fallible {
    let folder = scratch()?;
    let files = ["store", "pairs", "edges"].map(|name| folder.path().join(name));
    let [store, pairs_file, edges_file] = &files;

    let graph = Graph::read(path)?;
    let number: HashMap<&str, usize> = graph.vertices().zip(0..).collect();
    let edges = || graph.edges().map(|edge| (number[edge.u], number[edge.v], edge.weight));
    std::fs::write(
        edges_file,
        edges().map(|(u, v, w)| format!("{u} {v} {w}\n")).collect::<String>(),
    )?;
    let loops = (0..number.len()).map(|v| (v, v, 1.into()));
    Builder::new()
        .method(Method::HubLabels)
        .build(&Graph::from_edges(loops.chain(edges()))?, store)?;

    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let ends: Vec<i64> = (0..2 * PAIRS).map(|_| rng.random_range(0..number.len() as i64)).collect();
    std::fs::write(pairs_file, ends.iter().flat_map(|end| end.to_ne_bytes()).collect::<Vec<_>>())?;
    let names: Vec<_> =
        ends.as_chunks().0.iter().map(|[u, v]| (u.to_string(), v.to_string())).collect();

    // The two take turns, so that a slow spell of the machine falls on both.
    let mut figures = Figures::default();
    for task in ["ours", "ours", "scipy", "ours", "ours", "ours"] {
        if task == "ours" {
            let oracle = Oracle::open(store)?;
            oracle.distances(&names)?;
            figures.add("rust batch", timed(|| oracle.distances(&names)).1 / PAIRS as f64);
            let one_by_one =
                || names.iter().for_each(|(u, v)| _ = black_box(oracle.distance(u, v)));
            figures.add("rust single", timed(one_by_one).1 / PAIRS as f64);
        }
        let finished = figures.gather(script("binding.py").arg(task).args(&files), Duration::MAX);
        finished.then_some(()).ok_or("Python failed")?;
    }

    table(&["", "Python", "peer", "", "ratio"]);
    for (title, ours, peer, theirs) in [
        ("one call, by name", "single", "Rust, by name", "rust single"),
        ("a pair among a million, from numpy", "batch", "Rust's batch, by name", "rust batch"),
        (
            "1,000 by 1,000, just after opening",
            "matrix",
            "scipy's Dijkstra, on one thread",
            "scipy",
        ),
    ] {
        let [ours, theirs] = [ours, theirs].map(|name| figures.get(name));
        row(&[title.into(), time(ours), peer.into(), time(theirs), digits(ours / theirs)]);
    }
    Ok(())
}

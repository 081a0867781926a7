//! How the cost of a build grows with the graph. docs/benchmarks.md gives the method.
//!
//! `benches/run scale power-law [VERTICES...]` builds generated small worlds, and
//! `benches/run scale copies GRAPH` a graph of your choice and nine linked copies of it.
//! `benches/run scale roads GRAPH` builds ten million vertices of such copies, and reloads new weights.

mod support;

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use distoracle::{Builder, Graph, Method, Oracle};
use rand::distr::weighted::WeightedIndex;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::{
    Fallible, Figures, arguments, digits, peak_memory, report, row, scratch, size, table, time,
    timed,
};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USAGE: &str = "usage: benches/run scale power-law|weighted [VERTICES...] | copies GRAPH [METHOD] | roads GRAPH";

fn main() -> Fallible {
    let (arguments, folder) = (arguments(), scratch()?);
    let generated = folder.path().join("graph.txt");
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--child", graph, method, k, memory] => {
            build(graph, method.parse()?, k.parse()?, memory.parse()?, folder.path())
        }
        [kind @ ("power-law" | "weighted"), sizes @ ..] => {
            let mut rows = Rows::new();
            for vertices in if sizes.is_empty() { &["60000", "600000", "3000000"] } else { sizes } {
                power_law(vertices.parse()?, *kind == "weighted", &generated)?;
                rows.measure(
                    &format!("{kind}, {vertices} vertices"),
                    &generated,
                    Method::ThorupZwick,
                    3,
                    u64::MAX,
                )?;
            }
            Ok(())
        }
        ["copies", graph, methods @ ..] => {
            linked_copies(&Graph::read(graph)?, [3, 3], 1, &generated)?;
            for method in if methods.is_empty() { &["thorup-zwick", "hub-labels"] } else { methods }
            {
                let (mut rows, graph, method) = (Rows::new(), Path::new(graph), method.parse()?);
                rows.measure(&format!("the graph, {method}"), graph, method, 3, u64::MAX)?;
                if method == Method::ThorupZwick {
                    rows.measure("the graph, in 800 MB", graph, method, 3, 800_000_000)?;
                }
                rows.measure("nine copies", &generated, method, 4, u64::MAX)?;
            }
            Ok(())
        }
        ["--build" | "--reload", graph, store] => {
            let (done, seconds) = timed(|| match &*arguments[0] {
                "--build" => {
                    Builder::new().method(Method::HubLabels).build(&Graph::read(graph)?, store)
                }
                _ => Oracle::open(store)
                    .and_then(|oracle| oracle.reload(&Graph::read(graph)?).map(|_| oracle)),
            });
            let info = done?.info();
            let entries = digits(info.label_entries as f64 / info.vertices as f64);
            let sizes = [peak_memory(), info.bytes as f64].map(size);
            row(&[
                &[arguments[0][2..].into(), info.vertices.to_string(), entries, time(seconds)],
                &sizes[..],
            ]
            .concat());
            Ok(())
        }
        ["roads", graph] => {
            let graph = Graph::read(graph)?;
            let copies = 10_000_000usize.div_ceil(graph.vertex_count());
            table(&["", "vertices", "entries a vertex", "from the file", "peak memory", "store"]);
            for (step, factor) in [("--build", 1), ("--reload", 3)] {
                linked_copies(&graph, [copies.div_ceil(8), 8], factor, &generated)?;
                let mut child = Command::new(std::env::current_exe()?);
                child.arg(step).arg(&generated).arg(folder.path().join("store"));
                child.status()?.success().then_some(()).ok_or("a step failed")?;
            }
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            Ok(())
        }
    }
}

/// Eight edges a vertex, each end drawn with the weight rank^-0.65. Lengths are 1 to 100, if any.
fn power_law(vertices: usize, is_weighted: bool, path: &Path) -> Fallible {
    let ends = WeightedIndex::new((1..=vertices).map(|rank| (rank as f64).powf(-0.65)))?;
    let (rng, mut out) =
        (&mut Xoshiro256PlusPlus::seed_from_u64(1), BufWriter::new(File::create(path)?));
    for _ in 0..8 * vertices {
        let weight = if is_weighted { rng.random_range(1..=100) } else { 1 };
        writeln!(out, "{} {} {weight}", rng.sample(&ends), rng.sample(&ends))?;
    }
    Ok(out.flush()?)
}

/// A grid of copies, with their weights times `factor`. Ten random edges of the graph's first length join each
/// to its neighbours.
fn linked_copies(graph: &Graph, [rows, columns]: [usize; 2], factor: u32, path: &Path) -> Fallible {
    let (count, number) =
        (graph.vertex_count(), graph.vertices().zip(0..).collect::<HashMap<_, usize>>());
    let (rng, mut out) =
        (&mut Xoshiro256PlusPlus::seed_from_u64(1), BufWriter::new(File::create(path)?));
    let length = graph.edges().next().ok_or("the graph has no edges")?.weight;
    for copy in 0..rows * columns {
        for edge in graph.edges() {
            writeln!(
                out,
                "{} {} {}",
                copy * count + number[edge.u],
                copy * count + number[edge.v],
                edge.weight.to_f64() * f64::from(factor)
            )?;
        }
        let neighbours = [
            (copy % columns + 1 < columns).then_some(copy + 1),
            (copy / columns + 1 < rows).then_some(copy + columns),
        ];
        for other in neighbours.into_iter().flatten().flat_map(|other| [other; 10]) {
            let [u, v] = [copy, other].map(|side| side * count + rng.random_range(0..count));
            writeln!(out, "{u} {v} {length}")?;
        }
    }
    Ok(out.flush()?)
}

/// From the file to a durable store, in a process of its own.
fn build(graph: &str, method: Method, k: u32, memory: u64, folder: &Path) -> Fallible {
    let builder = Builder::new().method(method).k(k);
    let builder = if memory == u64::MAX { builder } else { builder.max_memory(memory) };
    let (oracle, seconds) = timed(|| builder.build(&Graph::read(graph)?, folder.join("store")));
    let info = oracle?.info();
    report("build", seconds);
    report("memory", peak_memory());
    report("size", info.bytes as f64);
    report("entries", info.label_entries as f64);
    report("vertices", info.vertices as f64);
    Ok(())
}

/// A table of builds, each set against its first.
struct Rows {
    first: Option<f64>,
}

impl Rows {
    fn new() -> Self {
        table(&[
            "",
            "entries a vertex",
            "build",
            "an entry",
            "against the first row",
            "peak memory",
            "store",
        ]);
        Self { first: None }
    }

    fn measure(
        &mut self,
        title: &str,
        graph: &Path,
        method: Method,
        k: u32,
        memory: u64,
    ) -> Fallible {
        let (mut figures, mut child) = (Figures::default(), Command::new(std::env::current_exe()?));
        child.arg("--child").arg(graph).args([
            method.to_string(),
            k.to_string(),
            memory.to_string(),
        ]);
        // Short builds are the noisy ones, so they are repeated and the median counts.
        for runs in 1..=5 {
            figures.gather(&mut child, Duration::MAX).then_some(()).ok_or("a build failed")?;
            if figures.get("build") * f64::from(runs) > 4.0 {
                break;
            }
        }
        let [build, entries, vertices] =
            ["build", "entries", "vertices"].map(|name| figures.get(name));
        let ratio = build / entries / *self.first.get_or_insert(build / entries);
        let [memory, store] = ["memory", "size"].map(|name| size(figures.get(name)));
        row(&[
            title.to_owned(),
            digits(entries / vertices),
            time(build),
            time(build / entries),
            digits(ratio),
            memory,
            store,
        ]);
        Ok(())
    }
}

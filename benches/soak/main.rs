//! A store through many edits and restarts, beside a thread that asks. docs/benchmarks.md has the method.

mod cycle;
mod network;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use distoracle::builder::Order;
use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Distance, Graph, GraphBuilder, Method, Oracle, Reader};
use network::Network;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use support::{Fallible, arguments, memory, quantile, row, scratch, size, table, time, timed};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USAGE: &str = "usage: benches/run soak [--edits=N] [--cache=MB] [--directed] [--method=M] [--order=O] GRAPH|empty|cycle...";

/// Each has a row. The store is opened anew for every other, which so starts cold.
const PERIODS: usize = 8;

const EDITS_A_CHECK: usize = 100;

struct Soak {
    edits: usize,
    open: OpenOptions,
    reader: Reader,
    builder: Builder,
}

/// The seconds of each question.
#[derive(Default)]
struct Asked {
    distances: Vec<f64>,
    matrices: Vec<f64>,
}

/// Asks a few thousand times a second. A tight loop would drown a long wait in quick answers.
fn ask(
    oracle: &Oracle,
    names: &[String],
    is_over: &OnceLock<()>,
    rng: &mut Rng,
) -> distoracle::Result<Asked> {
    let mut asked = Asked::default();
    while is_over.get().is_none() && names.len() > 1 {
        let ends: Vec<_> = names.sample(rng, 2).collect();
        let (distance, seconds) = timed(|| oracle.distance(ends[0], ends[1]));
        asked.distances.push(distance.map(|_| seconds)?);
        if asked.distances.len() % 1000 == 0 {
            let places: Vec<_> = names.sample(rng, 60).collect();
            let (rows, seconds) = timed(|| oracle.matrix(&places, &places).map(Iterator::count));
            asked.matrices.push(rows.map(|_| seconds)?);
        }
        std::thread::sleep(Duration::from_micros(200));
    }
    Ok(asked)
}

fn check(oracle: &Oracle, network: &Network, rng: &mut Rng) -> Fallible {
    let (source, bound) = (
        *network.lasting.choose(rng).ok_or("no vertex")?,
        oracle.info().guarantee.ok_or("no bound")?,
    );
    let truths = network.distances_from(source);
    for &target in network.lasting.sample(rng, 50) {
        let (truth, [u, v]) = (truths[target], [source, target].map(|v| &network.names[v]));
        let answer = oracle.distance(u, v)?.map_or(f64::INFINITY, Distance::to_f64);
        if !(truth * (1.0 - 1e-9)..=bound.upper_bound(truth) * (1.0 + 1e-9)).contains(&answer) {
            return Err(format!("from {u} to {v} is {truth}, and the store says {answer}").into());
        }
    }
    Ok(())
}

impl Soak {
    /// The seconds of each edit.
    fn edit(
        &self,
        oracle: &Oracle,
        network: &mut Network,
        largest: &mut u64,
        rng: &mut Rng,
    ) -> Fallible<Vec<f64>> {
        let one = |at: usize| {
            let changes = network.edit(rng);
            let (report, seconds) = timed(|| oracle.apply(&changes));
            *largest = report.map(|_| oracle.info().bytes.max(*largest))?;
            if at.is_multiple_of(EDITS_A_CHECK) { check(oracle, network, rng) } else { Ok(()) }
                .map(|()| seconds)
        };
        (1..=self.edits / PERIODS).map(one).collect()
    }

    fn run(&self, title: &str, graph: &Graph) -> Fallible {
        let (folder, rng, mut network) =
            (scratch()?, &mut Rng::seed_from_u64(1), Network::of(graph));
        let store = folder.path().join("store");
        let mut oracle = self.builder.build(graph, &store)?;
        table(&[
            title,
            "largest store",
            "memory",
            "edit: mean",
            "worst",
            "distance: median",
            "mean",
            "99.9%",
            "worst",
            "matrix: worst",
        ]);
        for period in 0..PERIODS {
            if period % 2 == 0 {
                drop(oracle);
                oracle = self.open.open(&store)?;
            }
            let names: Vec<_> = network.lasting.iter().map(|&v| network.names[v].clone()).collect();
            let (is_over, mut largest) = (OnceLock::new(), 0);
            let (edits, asked) = std::thread::scope(|scope| {
                let asker = scope.spawn(|| {
                    ask(&oracle, &names, &is_over, &mut Rng::seed_from_u64(period as u64))
                });
                let edits = self.edit(&oracle, &mut network, &mut largest, rng);
                is_over.get_or_init(|| ());
                (edits, asker.join().expect("it does not panic"))
            });
            let (edits, Asked { distances, matrices }) = (edits?, asked?);
            let (mean, at) = (
                |all: &[f64]| all.iter().sum::<f64>() / all.len() as f64,
                |all: &[f64], share| quantile(all.iter().copied(), share),
            );
            let times = [
                mean(&edits),
                at(&edits, 1.0),
                at(&distances, 0.5),
                mean(&distances),
                at(&distances, 0.999),
                at(&distances, 1.0),
                at(&matrices, 1.0),
            ];
            let state = [
                format!("{} edits", (period + 1) * edits.len()),
                size(largest as f64),
                size(memory()),
            ];
            row(&[&state[..], &times.map(time)].concat());
        }
        oracle.compact().and_then(|()| oracle.verify())?;
        let info = oracle.info();
        println!(
            "\ncompacted: {}, {} vertices, {}",
            size(info.bytes as f64),
            info.vertices,
            info.method
        );
        Ok(())
    }
}

fn main() -> Fallible {
    let mut soak = Soak {
        edits: 20_000,
        open: OpenOptions::new(),
        reader: Reader::new().directed(false),
        builder: Builder::new(),
    };
    let arguments = arguments();
    match &arguments[..] {
        [] => eprintln!("{USAGE}"),
        [flag, name, store] if flag == "--step" => return cycle::step(name, Path::new(store)),
        _ => {}
    }
    for argument in &arguments {
        match argument.split_once('=').unwrap_or((argument, "")) {
            ("--edits", count) => soak.edits = count.parse()?,
            ("--cache", megabytes) => {
                soak.open = soak.open.cache_bytes(megabytes.parse::<u64>()? * 1_000_000)
            }
            ("--method", method) => soak.builder = soak.builder.method(method.parse::<Method>()?),
            ("--order", order) => soak.builder = soak.builder.order(order.parse::<Order>()?),
            ("--directed", _) => soak.reader = soak.reader.directed(true),
            ("cycle", _) => cycle::run()?,
            ("empty", _) => soak.run("an empty store", &GraphBuilder::new().finish()?)?,
            _ => soak.run(
                &Path::new(argument).file_name().unwrap_or_default().to_string_lossy(),
                &soak.reader.graph(argument)?,
            )?,
        }
    }
    Ok(())
}

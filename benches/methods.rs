//! The other oracles and the sparse graphs. docs/methods.md holds the results.

mod support;

use std::path::Path;
use std::time::Duration;

use distoracle::builder::Centers;
use distoracle::monitor::Event;
use distoracle::sparse::{SpannerMethod, Sparsifier};
use distoracle::{Builder, Graph, Method, Mode, Monitor, Reader};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use support::{
    Fallible, Figures, arguments, digits, median, python, row, scratch, size, table, time, timed,
    typical, write_numbered,
};

/// The command line's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Fallible {
    let folder = scratch()?;
    if arguments().is_empty() {
        return dense_builds(folder.path());
    }
    for path in arguments() {
        let monitor = Monitor::with_notices(|event| {
            if let Event::Notice(line) = event
                && !line.is_warning()
            {
                println!("\n### {line}");
            }
        });
        let graph = Reader::new().monitor(monitor).graph(path)?;
        oracles(&graph, folder.path())?;
        if !graph.is_weighted() {
            sparse_graphs(&graph, folder.path())?;
        }
    }
    Ok(())
}

/// Baswana-Sen beside Thorup-Zwick, with the same centers, on random graphs of density 1/2.
fn dense_builds(folder: &Path) -> Fallible {
    table(&["vertices", "edges", "k", "thorup-zwick", "baswana-sen", "ratio"]);
    for vertices in [500, 1000, 2000, 4000, 8000] {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let pairs = (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v, ())));
        let graph = Graph::from_edges(pairs.filter(|_| rng.random()))?;
        for k in [2, 3] {
            let mut times = [Vec::new(), Vec::new()];
            for at in [0, 1].repeat(3) {
                let builder = Builder::new()
                    .method([Method::ThorupZwick, Method::BaswanaSen][at])
                    .centers(Centers::Uniform)
                    .k(k);
                let (built, seconds) =
                    timed(|| builder.force(true).build(&graph, folder.join("store")));
                times[at].push(built.map(|_| seconds)?);
            }
            let [theirs, ours] = times.map(median);
            row(&[
                vertices.to_string(),
                graph.edge_count().to_string(),
                k.to_string(),
                time(theirs),
                time(ours),
                digits(theirs / ours),
            ]);
        }
    }
    Ok(())
}

fn oracles(graph: &Graph, folder: &Path) -> Fallible {
    table(&[
        "options",
        "bound",
        "build",
        "entries a vertex",
        "store",
        "lookup: mean",
        "worst",
        "tight: mean",
    ]);
    let levels = [2, 3, 4].map(|k| (format!("-k {k}"), Builder::new().k(k)));
    let centers = Centers::ALL[1..]
        .iter()
        .map(|&centers| (format!("--centers {centers}"), Builder::new().k(3).centers(centers)));
    let methods = Method::ALL[1..]
        .iter()
        .filter(|&&method| method != Method::Auto)
        .map(|&method| (format!("--method {method}"), Builder::new().k(3).method(method)));
    for (options, builder) in levels.into_iter().chain(centers).chain(methods) {
        let (oracle, seconds) = match timed(|| {
            builder.force(true).max_size(4_000_000_000).build(graph, folder.join("store"))
        }) {
            (Ok(oracle), seconds) => (oracle, seconds),
            (Err(refusal), _) => {
                eprintln!("{options}: {refusal}");
                continue;
            }
        };
        let (info, evaluations) = (oracle.info(), oracle.evaluate(4000, 0)?);
        let of = |mode| {
            evaluations
                .iter()
                .find(|evaluation| evaluation.mode == mode)
                .map(|evaluation| &evaluation.random)
        };
        let (lookup, tight) = of(Mode::Lookup).zip(of(Mode::Tight)).ok_or("a mode is missing")?;
        let bound = info.guarantee.map(|guarantee| guarantee.to_string()).unwrap_or_default();
        let costs = [
            time(seconds),
            digits(info.label_entries as f64 / info.vertices as f64),
            size(info.bytes as f64),
        ];
        let stretches =
            [lookup.mean, lookup.worst, tight.mean].map(|stretch| format!("{stretch:.3}"));
        row(&[&[format!("`{options}`"), bound][..], &costs, &stretches].concat());
    }
    Ok(())
}

fn sparse_graphs(graph: &Graph, folder: &Path) -> Fallible {
    let edge_list = write_numbered(graph, folder.join("edges"))?;
    table(&[
        "construction",
        "k",
        "time",
        "edges",
        "mean stretch",
        "worst",
        "networkx's time / ours",
    ]);
    for k in [2, 3] {
        let mut peer = Figures::default();
        peer.gather(
            python("spanner").arg(&edge_list).arg((2 * k - 1).to_string()),
            Duration::from_secs(300),
        );
        let sparsifier = Sparsifier::new().k(k);
        let methods = SpannerMethod::ALL
            .iter()
            .copied()
            .filter(|&method| k == 2 || method != SpannerMethod::TwoOne);
        for method in methods.map(Some).chain([None]) {
            let make = || {
                method.map_or_else(
                    || sparsifier.emulator(graph),
                    |method| sparsifier.spanner(graph, method),
                )
            };
            let (sparse, seconds) = (make()?.graph, typical(7, make));
            let stretches = stretches(graph, &sparse);
            row(&[
                method.map_or("emulator", SpannerMethod::name).into(),
                k.to_string(),
                time(seconds),
                sparse.edge_count().to_string(),
                format!("{:.3}", stretches.iter().sum::<f64>() / stretches.len() as f64),
                digits(stretches.into_iter().fold(1.0, f64::max)),
                digits(peer.get("time") / seconds),
            ]);
        }
        let blank = String::new;
        row(&[
            "networkx".into(),
            k.to_string(),
            time(peer.get("time")),
            digits(peer.get("edges")),
            blank(),
            blank(),
            blank(),
        ]);
    }
    Ok(())
}

/// From 20 evenly spaced vertices to all others, by petgraph.
fn stretches(graph: &Graph, sparse: &Graph) -> Vec<f64> {
    let [full, sparse] = [graph, sparse].map(Graph::to_petgraph);
    let sources = full.node_indices().step_by(full.node_count().div_ceil(20));
    let from = |source| {
        let [truths, distances] = [&full, &sparse]
            .map(|graph| petgraph::algo::dijkstra(graph, source, None, |edge| *edge.weight()));
        truths
            .into_iter()
            .filter(|&(_, truth)| truth > 0.0)
            .map(move |(v, truth)| distances[&v] / truth)
    };
    sources.flat_map(from).collect()
}

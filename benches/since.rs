//! Prints `name<TAB>figure` for the life of one store, in seconds or bytes. It uses only released
//! calls, so that `benches/since` can compile it against an earlier release too.

use std::hint::black_box;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use distoracle::graph::EdgeRef;
use distoracle::{Builder, Changes, Graph, Method, Oracle, Reader, VertexId};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn seconds<T>(work: impl FnOnce() -> distoracle::Result<T>) -> Fallible<f64> {
    let start = Instant::now();
    let result = black_box(work()?);
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    Ok(seconds)
}

/// Prints the median of so many rounds.
fn measure(name: &str, rounds: usize, round: impl FnMut(usize) -> Fallible<f64>) -> Fallible {
    let mut figures = (0..rounds).map(round).collect::<Fallible<Vec<_>>>()?;
    figures.sort_by(f64::total_cmp);
    println!("{name}\t{}", figures[rounds / 2]);
    Ok(())
}

fn summarize(name: &str, times: Vec<f64>) -> Fallible {
    measure(&format!("{name}: median"), times.len(), |at| Ok(times[at]))?;
    println!("{name}: mean\t{}", times.iter().sum::<f64>() / times.len() as f64);
    println!("{name}: worst\t{}", times.into_iter().fold(0.0, f64::max));
    Ok(())
}

/// A multiple of a weight, with as many decimals.
fn times(edge: &EdgeRef, factor: f64) -> String {
    let decimals = edge.weight.to_string().split_once('.').map_or(0, |(_, rest)| rest.len());
    format!("{:.*}", decimals, edge.weight.to_f64() * factor)
}

fn set(changes: &mut Changes, edge: &EdgeRef, factor: f64) -> Fallible {
    changes.set(edge.u, edge.v, times(edge, factor).parse::<distoracle::Distance>()?);
    Ok(())
}

struct Run {
    graph: Graph,
    rng: Xoshiro256PlusPlus,
}

impl Run {
    fn sample<T: Copy>(&mut self, all: &[T], count: usize) -> Vec<T> {
        (0..count).map(|_| all[self.rng.random_range(0..all.len())]).collect()
    }

    /// The mean seconds of a question about two random vertices.
    fn each<T>(
        &mut self,
        ids: &[VertexId],
        count: usize,
        ask: impl Fn(VertexId, VertexId) -> distoracle::Result<T>,
    ) -> Fallible<f64> {
        let ends = self.sample(ids, 2 * count);
        let all = || {
            ends.chunks(2).try_for_each(|ends| ask(ends[0], ends[1]).map(|it| _ = black_box(it)))
        };
        Ok(seconds(all)? / count as f64)
    }

    fn distances(&mut self, store: &Path) -> Fallible<(Oracle, Vec<VertexId>)> {
        let names: Vec<_> = self.graph.vertices().collect();
        measure("a distance, of the first 500", 9, |_| {
            let ends: Vec<_> = (0..1000).filter_map(|_| names.choose(&mut self.rng)).collect();
            let oracle = Oracle::open(store)?;
            let ask = |ends: &[&&str]| oracle.distance(*ends[0], *ends[1]).map(drop);
            Ok(seconds(|| ends.chunks(2).try_for_each(ask))? / 500.0)
        })?;
        let oracle = Oracle::open(store)?;
        oracle.preload()?;
        let ids = names.iter().map(|&name| oracle.vertex(name)).collect::<Result<Vec<_>, _>>()?;
        measure("a warm distance", 15, |_| self.each(&ids, 300_000, |u, v| oracle.distance(u, v)))?;
        Ok((oracle, ids))
    }

    /// Random edges are removed for good, and then random vertices are linked. Last, it tells how the labels have aged.
    fn links(&mut self, store: &Path, count: usize) -> Fallible {
        let (oracle, edges): (_, Vec<_>) = (Oracle::open(store)?, self.graph.edges().collect());
        let (rng, names) = (&mut self.rng, Vec::from_iter(self.graph.vertices()));
        let remove = |it: &EdgeRef| seconds(|| oracle.apply(Changes::new().remove(it.u, it.v)));
        summarize("a removal", edges.sample(rng, count).map(remove).collect::<Fallible<_>>()?)?;
        let link = |_| {
            let ends: Vec<_> = names.sample(rng, 2).collect();
            seconds(|| oracle.apply(Changes::new().set(ends[0], ends[1], edges[0].weight)))
        };
        summarize("a new link", (0..count).map(link).collect::<Fallible<_>>()?)?;
        oracle.verify()?;
        let (edited, fresh) = (oracle.info(), store.with_extension("fresh"));
        let fresh = Builder::new().method(edited.method).build(&oracle.graph()?, fresh)?.info();
        println!(
            "entries, as a share of a fresh build's\t{}",
            edited.label_entries as f64 / fresh.label_entries as f64
        );
        Ok(())
    }

    /// Random edges are removed or doubled, and put back.
    fn edits(&mut self, oracle: &Oracle, count: usize) -> Fallible {
        let (mut edits, edges) = (Vec::new(), Vec::from_iter(self.graph.edges()));
        for (at, edge) in edges.sample(&mut self.rng, count).enumerate() {
            let (mut there, mut back) = (Changes::new(), Changes::new());
            match at % 2 {
                0 => _ = there.remove(edge.u, edge.v),
                _ => set(&mut there, edge, 2.0)?,
            }
            back.set(edge.u, edge.v, edge.weight);
            edits.extend([seconds(|| oracle.apply(&there))?, seconds(|| oracle.apply(&back))?]);
        }
        summarize("a durable edit", edits)
    }

    fn questions(&mut self, store: &Path) -> Fallible {
        let (oracle, ids) = &self.distances(store)?;
        measure("a path, by ids", 7, |_| self.each(ids, 2000, |u, v| oracle.path_ids(u, v)))?;
        measure("a path, with names", 7, |_| self.each(ids, 2000, |u, v| oracle.path(u, v)))?;
        let mut cells = vec![1.0; 1_000_000];
        measure("a cell of 1,000 by 1,000", 9, |_| {
            let (from, to) = (self.sample(ids, 1000), self.sample(ids, 1000));
            Ok(seconds(|| oracle.matrix(&from, &to)?.fill(&mut cells))? / 1e6)
        })?;
        for count in [1, 10] {
            measure(&format!("the nearest {count} of 1,000 for everyone"), 7, |_| {
                let places = self.sample(ids, 1000);
                seconds(|| oracle.places(&places)?.nearest_each(ids, count, None))
            })?;
        }
        Ok(())
    }

    fn changes(&mut self, store: &Path, command: &str) -> Fallible {
        let oracle = Oracle::open(store)?;
        oracle.preload().and_then(|()| oracle.graph())?;
        self.edits(&oracle, 100)?;
        let (rng, names) = (&mut self.rng, Vec::from_iter(self.graph.vertices()));
        let edges = Vec::from_iter(self.graph.edges());
        let mut changes = Changes::new();
        for (at, edge) in edges.sample(rng, 100).enumerate() {
            match at % 3 {
                0 => _ = changes.remove(edge.u, edge.v),
                kind => set(&mut changes, edge, if kind == 1 { 2.0 } else { 0.5 })?,
            }
        }
        let ends: Vec<_> = names.sample(rng, 2000).copied().collect();
        let ((from, to), mut cells) = (ends.split_at(ends.len() / 2), vec![1.0; 1_000_000]);
        measure("a view of 100 changes, and its table", 1, |_| {
            seconds(|| oracle.assuming(&changes)?.matrix(from, to)?.fill(&mut cells))
        })?;

        let mut changes = Changes::new();
        edges.iter().try_for_each(|edge| set(&mut changes, edge, rng.random_range(1.5..2.5)))?;
        measure("every weight changed: apply", 1, |_| seconds(|| oracle.apply(&changes)))?;
        drop(oracle);

        let line = |edge: &EdgeRef| {
            format!("{}\t{}\t{}\n", edge.u, edge.v, times(edge, rng.random_range(3.0..4.0)))
        };
        let file = store.with_extension("tsv");
        std::fs::write(&file, edges.iter().map(line).collect::<String>())?;
        measure("every weight changed: update --graph", 1, |_| {
            reload(command, store, &file, self.graph.is_directed())
        })
    }
}

/// The seconds that the command takes to bring a store up to date with a file.
fn reload(command: &str, store: &Path, file: &Path, is_directed: bool) -> Fallible<f64> {
    run(Command::new(command).arg("update").arg(store).arg("--graph").arg(file), is_directed)
}

/// The seconds that a command takes which reads a graph.
fn run(command: &mut Command, is_directed: bool) -> Fallible<f64> {
    command.args(["--quiet", if is_directed { "--directed" } else { "--undirected" }]);
    let start = Instant::now();
    let is_done = command.stdout(Stdio::null()).status()?.success();
    is_done.then(|| start.elapsed().as_secs_f64()).ok_or("the command failed".into())
}

fn main() -> Fallible {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [command, folder, file, options @ ..] = &arguments[..] else {
        eprintln!("usage: benches/since COMMIT [OPTION...] GRAPH[=NEWER]...");
        return Ok(());
    };
    let has = |option: &str| options.iter().any(|given| given == option);
    let [store, pack] = ["store", "pack"].map(|name| Path::new(folder).join(name));
    let (file, newer) =
        file.split_once('=').map_or((&file[..], None), |(old, new)| (old, Some(new)));
    let read = || Reader::new().directed(has("--directed")).graph(file);
    let method = if has("--thorup-zwick") { Method::ThorupZwick } else { Method::Auto };
    let count = |option: &str| options.iter().find_map(|it| it.strip_prefix(option)?.parse().ok());
    measure("build, from file to durable store", 1, |_| {
        seconds(|| Builder::new().method(method).build(&read()?, &store))
    })?;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak.into_iter().for_each(|kilobytes| println!("its memory\t{}000", kilobytes.trim()));
    println!("size of the store\t{}", Oracle::open(&store)?.info().bytes);
    if let Some(newer) = newer {
        measure("the newer graph: update --graph", 1, |_| {
            reload(command, &store, newer.as_ref(), has("--directed"))
        })?;
        let mut build = Command::new(command);
        build
            .args(["build", "--method", &method.to_string(), newer])
            .arg(store.with_extension("fresh"));
        return measure("the newer graph: build", 1, |_| run(&mut build, has("--directed")));
    } else if has("--builds") {
        return Ok(());
    }
    let mut run = Run { graph: read()?, rng: Xoshiro256PlusPlus::seed_from_u64(1) };
    if let Some(count) = count("--links=") {
        return run.links(&store, count);
    } else if let Some(count) = count("--edits=") {
        let (oracle, _) = run.distances(&store)?;
        return if count > 0 { run.edits(&oracle, count) } else { Ok(()) };
    }
    println!("size of the pack\t{}", Oracle::open(&store)?.pack(pack)?);
    run.questions(&store)?;
    run.changes(&store, command)
}

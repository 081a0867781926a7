//! A store that defers its labels beside one that has none, through the life of an app.

mod support;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use distoracle::graph::EdgeRef;
use distoracle::oracle::{LabelState, OpenOptions};
use distoracle::{Builder, Changes, Graph, Method, Oracle};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use support::{Fallible, Figures, arguments, digits, quantile, row, scratch, table, time, timed};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ROUNDS: u64 = 3;
const EDITS: usize = 300;

/// Between two edits of a stream.
const PAUSE: Duration = Duration::from_millis(10);

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn seconds<T>(work: impl FnOnce() -> distoracle::Result<T>) -> Fallible<f64> {
    let (outcome, seconds) = timed(work);
    Ok(outcome.map(|_| seconds)?)
}

struct Life<'a> {
    file: &'a str,
    names: Vec<&'a str>,
    edges: Vec<EdgeRef<'a>>,
    store: PathBuf,
}

impl<'a> Life<'a> {
    fn pair(&self, rng: &mut Rng) -> [&'a str; 2] {
        [(); 2].map(|()| self.names.choose(rng).copied().unwrap_or_default())
    }

    /// Removes one edge, or adds one between random vertices.
    fn change(&self, edge: &EdgeRef, at: usize, rng: &mut Rng, changes: &mut Changes) {
        let [u, v] = self.pair(rng);
        _ = if at.is_multiple_of(2) {
            changes.remove(edge.u, edge.v)
        } else {
            changes.set(u, v, edge.weight)
        };
    }

    /// Adds its figures under names that start with `side`.
    fn run(&self, builder: &Builder, side: &str, seed: u64, figures: &mut Figures) -> Fallible {
        let (rng, mut add) = (&mut Rng::seed_from_u64(seed), |name: &str, value| {
            figures.add(&format!("{side}{name}"), value)
        });
        let _ = std::fs::remove_dir_all(&self.store);
        let [u, v] = self.pair(rng);
        let (oracle, first) = timed(|| {
            let oracle = builder.build(&Graph::read(self.file)?, &self.store)?;
            oracle.distance(u, v).map(|_| oracle)
        });
        let (oracle, mut questions) = (oracle?, Vec::new());
        add("from a file to the first answer", first);
        let pairs: Vec<_> = (0..100_000).map(|_| self.pair(rng)).collect();
        for [u, v] in pairs {
            questions.push(seconds(|| oracle.distance(u, v).map(black_box))?);
            if questions.len().is_multiple_of(20) && questions.iter().sum::<f64>() > 1.0 {
                break;
            }
        }
        add("a question while labels are built: mean", mean(&questions));
        add("a question while labels are built: 99th percentile", quantile(questions, 0.99));

        let mut edges = self.edges.sample(rng, EDITS + self.edges.len() / 100).enumerate();
        let mut edits = Vec::new();
        oracle.wait_for_labels(None)?;
        for (at, edge) in edges.by_ref().take(EDITS) {
            let mut changes = Changes::new();
            self.change(edge, at, rng, &mut changes);
            std::thread::sleep(PAUSE);
            edits.push(seconds(|| oracle.apply(&changes))?);
        }
        add("ready", until_ready(&oracle));
        add("a single edit of a stream: median", quantile(edits.clone(), 0.5));
        add("a single edit of a stream: mean", mean(&edits));
        add("a single edit of a stream: worst", quantile(edits, 1.0));

        let mut changes = Changes::new();
        edges.for_each(|(at, edge)| self.change(edge, at, rng, &mut changes));
        let newer = oracle.assuming(&changes)?.graph()?;
        add("a reload of 1%", seconds(|| oracle.reload(&newer))?);
        // Each of these comes while the worker rebuilds, or swaps its labels in.
        let mut edits = Vec::new();
        std::thread::sleep(Duration::from_secs(1));
        let mut first_round = side == "deferred";
        while edits.len() < EDITS || first_round {
            let ([u, _], name) = (self.pair(rng), format!("new {}", edits.len()));
            edits.push(seconds(|| {
                oracle.apply(Changes::new().set(u, &name, self.edges[0].weight))
            })?);
            first_round &= oracle.info().label_state == LabelState::Building;
            std::thread::sleep(PAUSE);
        }
        add("a single edit while the worker runs: mean", mean(&edits));
        add("a single edit while the worker runs: worst", quantile(edits, 1.0));
        Ok(())
    }

    /// The longest read of this process, while a command rebuilds the store.
    fn beside_a_rebuild(&self) -> Fallible<f64> {
        let (oracle, rng) =
            (OpenOptions::new().shared(true).open(&self.store)?, &mut Rng::seed_from_u64(0));
        let mut command = Command::new(env!("CARGO_BIN_EXE_distoracle"));
        let mut child =
            command.args(["rebuild", "--quiet"]).arg(&self.store).stdout(Stdio::null()).spawn()?;
        let mut longest = 0.0f64;
        while child.try_wait()?.is_none() {
            let [u, v] = self.pair(rng);
            longest = longest.max(seconds(|| oracle.distance(u, v))?);
            std::thread::sleep(PAUSE);
        }
        Ok(child.wait()?.success().then_some(longest).ok_or("the rebuild failed")?)
    }
}

/// It only looks, since a caller that waits would hurry the worker.
fn until_ready(oracle: &Oracle) -> f64 {
    timed(|| {
        while matches!(oracle.info().label_state, LabelState::Pending | LabelState::Building) {
            std::thread::sleep(PAUSE);
        }
    })
    .1
}

fn life(file: &str, method: Method, store: PathBuf) -> Fallible {
    let (graph, mut figures) = (&Graph::read(file)?, Figures::default());
    let life =
        Life { file, names: graph.vertices().collect(), edges: graph.edges().collect(), store };
    let threads = std::thread::available_parallelism()?.get().max(2) - 1;
    for seed in 0..ROUNDS {
        life.run(&Builder::new().method(Method::Search), "search", seed, &mut figures)?;
        life.run(
            &Builder::new().method(method).defer_labels(true),
            "deferred",
            seed,
            &mut figures,
        )?;
        std::fs::remove_dir_all(&life.store)?;
        let builder = Builder::new().method(method).threads(threads);
        figures.add("build", seconds(|| builder.build(graph, &life.store))?);
    }
    table(&[&format!("{file}, {method}"), "deferred", "search", "share"]);
    let line = |name: &str, ours: f64, theirs: f64| {
        row(&[name.into(), time(ours), time(theirs), digits(ours / theirs)])
    };
    for name in figures
        .names()
        .filter_map(|name| name.strip_prefix("search"))
        .filter(|name| name.contains(' '))
    {
        line(name, figures.get(&format!("deferred{name}")), figures.get(&format!("search{name}")));
    }
    line(
        "from the last edit to ready labels, beside a build",
        figures.get("deferredready"),
        figures.get("build"),
    );
    line("the longest read beside another process's rebuild", life.beside_a_rebuild()?, f64::NAN);
    Ok(())
}

/// Applies each day of `u v seconds` lines as one update, and asks one question after it.
fn replay(file: &str, method: Method, store: &Path) -> Fallible {
    let (text, mut days) =
        (std::fs::read_to_string(file)?, std::collections::BTreeMap::<u64, Vec<_>>::new());
    for line in text.lines() {
        if let [u, v, at] = line.split_whitespace().collect::<Vec<_>>()[..] {
            days.entry(at.parse::<u64>()? / 86_400).or_default().push([u, v]);
        }
    }
    table(&[
        &format!("{file}, {} days", days.len()),
        "a day: median",
        "mean",
        "worst",
        "then until ready",
    ]);
    for (name, builder) in [
        ("search".into(), Builder::new().method(Method::Search)),
        (format!("{method}, deferred"), Builder::new().method(method).defer_labels(true)),
        (format!("{method}"), Builder::new().method(method)),
    ] {
        let _ = std::fs::remove_dir_all(store);
        let (oracle, mut times) =
            (builder.build(&Graph::from_edges([("a", "b", 1)])?, store)?, Vec::new());
        for day in days.values() {
            let mut changes = Changes::new();
            day.iter().for_each(|[u, v]| _ = changes.set(u, v, 1));
            times.push(seconds(|| {
                oracle.apply(&changes).and_then(|_| oracle.distance(day[0][0], day[0][1]))
            })?);
        }
        let figures = [
            quantile(times.clone(), 0.5),
            mean(&times),
            quantile(times, 1.0),
            until_ready(&oracle),
        ];
        row(&[[name].as_slice(), &figures.map(time)].concat());
        oracle.verify()?;
    }
    Ok(())
}

fn main() -> Fallible {
    let (folder, mut method, mut is_timed) = (scratch()?, Method::default(), false);
    for argument in arguments() {
        match argument.strip_prefix("--method=") {
            Some(name) => method = name.parse()?,
            None if argument == "--timed" => is_timed = true,
            None if is_timed => replay(&argument, method, &folder.path().join("store"))?,
            None => life(&argument, method, folder.path().join("store"))?,
        }
    }
    Ok(())
}

//! distoracle beside its peers, on graph files of your choice. docs/benchmarks.md gives the method.
//!
//! Each contender runs in a process of its own, so that its peak memory is its own and a time limit
//! can stop it. This program is both the parent and those children.

mod ours;
mod peers;
mod plain;
mod report;
#[path = "../support/mod.rs"]
mod support;
mod updates;
mod workload;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use distoracle::Graph;

use support::{Fallible, Figures, arguments, python, scratch, timed};
use workload::{Place, Workload};

/// The command line's allocator, for every contender that is written in Rust.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USAGE: &str = "usage: benches/run compare [--limit=SECONDS] [--only=TASK,...] GRAPH...";

/// Ours get as long as they need.
const NO_LIMIT: Duration = Duration::MAX;

fn main() -> Fallible {
    let arguments = arguments();
    if let [flag, task, graph, folder] = &arguments[..]
        && flag == "--child"
    {
        return run_child(task, &Place { graph: graph.into(), folder: folder.into() });
    }
    let option = |name: &str| arguments.iter().find_map(|argument| argument.strip_prefix(name));
    let limit = Duration::from_secs(option("--limit=").map_or(Ok(120), str::parse)?);
    let is_wanted = |task: &str| {
        option("--only=").is_none_or(|only| only.split(',').any(|wanted| wanted == task))
    };
    let graphs: Vec<PathBuf> = arguments
        .iter()
        .filter(|argument| !argument.starts_with("--"))
        .map(PathBuf::from)
        .collect();
    if graphs.is_empty() {
        eprintln!("{USAGE}");
    }
    graphs.iter().try_for_each(|graph| compare(graph, limit, &is_wanted))
}

fn run_child(task: &str, place: &Place) -> Fallible {
    match task {
        "build" => ours::build(place),
        "auto" => ours::build_auto(place),
        "packed" => ours::build_packed(place),
        "uniform" => ours::build_uniform(place),
        "pack" => ours::pack(place),
        "first" => ours::first_answer(place, "sled", &place.store()),
        "first-packed" => ours::first_answer(place, "packed", &place.pack()),
        "hubs-first" => ours::first_answer(place, "hubs", &place.auto_store()),
        "hubs-first-packed" => ours::first_answer(place, "hubs-packed", &place.hub_pack()),
        "cold" => ours::cold_queries(place, "sled", &place.store()),
        "hubs-cold" => ours::cold_queries(place, "hubs", &place.auto_store()),
        "queries" => ours::queries(place),
        "updates" => updates::single("sled", &place.store()),
        "hubs-updates" => updates::single("hubs", &place.auto_store()),
        "batches" => updates::batches("sled", &place.store()),
        "hubs-batches" => updates::batches("hubs", &place.auto_store()),
        "plain" => plain::run(place),
        "fast_paths" => peers::fast_paths_build(&Workload::load(place)?).map(drop),
        "fast_paths-queries" => peers::fast_paths(place),
        "dijkstra" => peers::dijkstra(place),
        _ => Err(USAGE.into()),
    }
}

fn compare(path: &Path, limit: Duration, is_wanted: &dyn Fn(&str) -> bool) -> Fallible {
    let folder = scratch()?;
    let place = Place { graph: path.to_owned(), folder: folder.path().to_owned() };
    let graph = Graph::read(path)?;
    Workload::prepare(&graph, &place)?;
    let mut figures = Figures::default();
    let child = |task: &str| -> Fallible<Command> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["--child", task]).args([&place.graph, &place.folder]);
        Ok(command)
    };

    // Builds alternate, so that a slow spell of the machine falls on all of them.
    let mut unfinished = Vec::new();
    let rounds =
        ["build", "packed", "auto", "fast_paths", "uniform"].repeat(3).into_iter().chain(["pack"]);
    let firsts = ["first", "first-packed", "hubs-first", "hubs-first-packed"].repeat(5);
    let queries = [
        "cold",
        "hubs-cold",
        "queries",
        "fast_paths-queries",
        "plain",
        "dijkstra",
        "command",
        "landmarks",
    ];
    let edits = ["updates", "hubs-updates", "batches", "hubs-batches"];
    for task in rounds.chain(firsts).chain(queries).chain(edits) {
        let is_needed = ["build", "pack"].contains(&task) || is_wanted(task);
        if !is_needed
            || task.starts_with("hubs") && !place.hub_pack().exists()
            || task == "fast_paths-queries" && unfinished.contains(&"fast_paths")
            || unfinished.contains(&task)
            || graph.is_weighted() && task == "landmarks"
        {
            continue;
        }
        let finished = match task {
            "command" => (0..3).try_for_each(|_| whole_command(&place, &mut figures)).is_ok(),
            "landmarks" => figures
                .gather(python(task).args([place.numbered_edges(), place.numbered_pairs()]), limit),
            "plain" | "fast_paths" | "dijkstra" => figures.gather(&mut child(task)?, limit),
            _ => figures.gather(&mut child(task)?, NO_LIMIT),
        };
        if !finished {
            unfinished.push(task);
        }
    }
    report::print(path, &graph, &figures);
    if !unfinished.is_empty() {
        println!("\nFailed, or stopped after {} s: {}.", limit.as_secs(), unfinished.join(", "));
    }
    Ok(())
}

/// `query --pairs` as a whole process: opening, parsing, a cold cache and printing included.
fn whole_command(place: &Place, figures: &mut Figures) -> Fallible {
    let mut command = Command::new(env!("CARGO_BIN_EXE_distoracle"));
    command.arg("query").arg(place.store()).arg("--pairs").arg(place.named_pairs());
    let answers = std::fs::File::create(place.folder.join("answers.tsv"))?;
    let (status, seconds) = timed(|| command.stdout(Stdio::from(answers)).status());
    status?.success().then_some(()).ok_or("the command failed")?;
    figures.add("command.query", seconds / workload::PAIRS as f64);
    Ok(())
}

//! Real graphs and real files, with answers from other tools.
//!
//! `DISTORACLE_DATA` names a folder with `graphs/NAME.*`, `graphs/answers/NAME.tsv` (u, v, distance,
//! kind), the same under `directed`, two years of one network under `reloads`, and `formats/EXPECTED.tsv`. Run them with
//! `cargo test --all-features -- --ignored`.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::path::{Path, PathBuf};

use distoracle::{Builder, Changes, Distance, Graph, Method, Mode, Oracle, Reader};
use rand::seq::{IndexedRandom, SliceRandom};

use crate::model::{Rng, rng};
use crate::support::{Ran, Scratch, listing, order_for};

fn data(path: &str) -> PathBuf {
    let folder =
        std::env::var_os("DISTORACLE_DATA").expect("DISTORACLE_DATA names the folder of real data");
    Path::new(&folder).join(path).canonicalize().unwrap()
}

fn rows(path: &Path) -> Vec<Vec<String>> {
    std::fs::read_to_string(path)
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect()
}

fn run(scratch: &Scratch, command: &str, path: &Path, rest: &str) -> String {
    let ran = Ran::from(
        scratch.command(command).arg(path).args(rest.split_whitespace()).output().unwrap(),
    );
    assert_eq!(ran.code, Some(0), "{command} {path:?} {rest}: {ran:?}");
    ran.out
}

/// Builds in one process, and checks all rows in others. Returns the mean stretch of lookup and
/// tight on the random rows, and then on the near ones.
fn check_graph(file: &str, options: &str, bound: fn(f64) -> f64) -> [[f64; 2]; 2] {
    let (scratch, answers) =
        (Scratch::new(), data(&format!("graphs/answers/{}.tsv", file.split('.').next().unwrap())));
    run(&scratch, "build", &data(&format!("graphs/{file}")), &format!("store {options}"));
    if options.is_empty() || options.starts_with("--seed") {
        let info = scratch.json("info store --json");
        let n = info["vertices"].as_f64().unwrap();
        assert!(info["label_entries"].as_f64().unwrap() <= 3.0 * n.cbrt() * n, "{file}: {info}");
    }
    let expected = rows(&answers);
    let [lookup, tight, exact] = ["lookup", "tight", "exact"].map(|mode| {
        let lines =
            run(&scratch, "query store --bounds --pairs", &answers, &format!("--mode {mode}"));
        let numbers =
            |line: &str| line.split('\t').skip(2).map(|number| number.parse().unwrap()).collect();
        lines.lines().map(numbers).collect::<Vec<Vec<f64>>>()
    });
    for (at, row) in expected.iter().enumerate() {
        let d: f64 = row[2].parse().unwrap();
        let chain = [lookup[at][1], d, exact[at][0], tight[at][0], lookup[at][0], bound(d)];
        assert!(chain.is_sorted() && exact[at][0] == d, "{file} {options}: {row:?} gave {chain:?}");
    }
    ["random", "near"].map(|kind| {
        let chosen = || {
            expected
                .iter()
                .enumerate()
                .filter(|(_, row)| row[3] == kind && row[2].parse() != Ok(0.0))
        };
        [&lookup, &tight].map(|answers| {
            chosen().map(|(at, row)| answers[at][0] / row[2].parse::<f64>().unwrap()).sum::<f64>()
                / chosen().count() as f64
        })
    })
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn every_graph_builds_reopens_and_meets_the_bound() {
    let files: Vec<String> =
        listing(&data("graphs")).into_iter().filter(|name| name != "answers").collect();
    assert!(!files.is_empty());
    files.iter().for_each(|file| _ = check_graph(file, "", |d| 5.0 * d));
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn auto_is_exact_on_every_graph_but_the_one_that_defeats_hub_labels() {
    for file in listing(&data("graphs")).into_iter().filter(|name| name != "answers") {
        if file.starts_with("p2p-Gnutella") {
            let [[lookup, _], _] = check_graph(&file, "--method auto", |d| 5.0 * d);
            assert!(lookup > 1.0);
        } else {
            check_graph(&file, "--method auto", |d| d);
        }
    }
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn auto_centers_reach_their_stretch_targets() {
    for (file, targets) in [
        ("road-NY.pace.gr.xz", [1.06, 1.012]),
        ("world_highways.tsv.gz", [1.06, 1.012]),
        ("email-Enron.txt", [1.09, 1.06]),
        ("p2p-Gnutella31.txt", [1.27, 1.23]),
    ] {
        let [random, near] = check_graph(file, "--seed 11", |d| 5.0 * d);
        let [_, uniform] = check_graph(file, "--centers uniform --seed 11", |d| 5.0 * d);
        assert!((0..2).all(|mode| random[mode] <= targets[mode]), "{file}: {random:?}");
        assert!(
            (0..2).all(|mode| near[mode] <= uniform[mode]),
            "{file}: {near:?} against {uniform:?}"
        );
    }
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn the_other_methods_meet_their_bounds() {
    check_graph("bremen_dist.gr", "--method stretch-2", |d| 2.0 * d);
    check_graph("facebook_combined.txt", "--method stretch-2-1", |d| 2.0 * d + 1.0);
    check_graph("DSJC1000.5.col", "--method baswana-sen -k 2", |d| 3.0 * d);
    check_graph("email-Enron.txt", "--method baswana-sen", |d| 5.0 * d);
    check_graph("bremen_dist.gr", "--centers deterministic", |d| 5.0 * d);
    check_graph("rome99.gr", "--centers whp", |d| 5.0 * d);
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn files_from_other_tools_are_read_right() {
    let expected = rows(&data("formats/EXPECTED.tsv"));
    assert!(!expected.is_empty());
    for row in expected {
        let ([file, flags, vertices, edges, u, v, distance], scratch) =
            (<[String; 7]>::try_from(row).unwrap(), Scratch::new());
        // Only a graph can be searched, and only k = 1 keeps a matrix whole.
        let (k, mode) = if edges.is_empty() { (1, "lookup") } else { (3, "exact") };
        run(&scratch, "build", &data(&format!("formats/{file}")), &format!("store -k {k} {flags}"));
        let info = scratch.json("info store --json");
        assert_eq!(
            [info["vertices"].to_string(), info["edges"].to_string()],
            [vertices, if edges.is_empty() { "0".into() } else { edges }],
            "{file}"
        );
        let answer =
            scratch.ok(&format!("query store --pairs - --mode {mode}"), &format!("{u}\t{v}\n"));
        // The expected distances were added up as floats and rounded; ours keep every digit.
        let found: f64 = answer.trim_end().rsplit('\t').next().unwrap().parse().unwrap();
        assert!((found / distance.parse::<f64>().unwrap() - 1.0).abs() < 1e-14, "{file}: {found}");
    }
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn directed_graphs_give_every_true_distance() {
    let files = ["directed", "graphs"]
        .map(|folder| listing(&data(folder)).into_iter().map(move |name| (folder, name)));
    let files: Vec<_> = files.into_iter().flatten().collect();
    let all = listing(&data("directed/answers"));
    assert!(!all.is_empty());
    for answers in all {
        let stem = |name: &str| name.split('.').next().map(str::to_owned);
        let (folder, file) = files.iter().find(|(_, name)| stem(name) == stem(&answers)).unwrap();
        let (scratch, answers) = (Scratch::new(), data(&format!("directed/answers/{answers}")));
        let weight = if file.starts_with("gmns") { "--weight length" } else { "" };
        run(
            &scratch,
            "build",
            &data(&format!("{folder}/{file}")),
            &format!("store --directed {weight}"),
        );
        scratch.ok("verify store", "");
        let (found, expected) =
            (run(&scratch, "query store --pairs", &answers, ""), rows(&answers));
        assert_eq!(found.lines().count(), expected.len());
        for (line, row) in found.lines().zip(expected) {
            let [ours, theirs] = [line.rsplit('\t').next().unwrap(), &row[2]]
                .map(|text| text.parse::<f64>().unwrap());
            // Some were added up as floats.
            assert!(
                ours == theirs || (ours / theirs - 1.0).abs() < 1e-9,
                "{file}: {row:?} gave {ours}"
            );
        }
    }
}

/// Distances from one vertex, by a plain Dijkstra over names.
fn dijkstra(arcs: &Arcs, source: &str) -> HashMap<String, f64> {
    let (mut found, mut queue) = (HashMap::new(), BinaryHeap::from([Reverse((0u64, source))]));
    while let Some(Reverse((bits, u))) = queue.pop() {
        if let Entry::Vacant(new) = found.entry(u.to_owned()) {
            // The bits of floats that are not negative sort as the floats do.
            let distance = *new.insert(f64::from_bits(bits));
            let onward = arcs.get(u).into_iter().flatten();
            queue.extend(
                onward.map(|(v, weight)| Reverse(((distance + weight).to_bits(), v.as_str()))),
            );
        }
    }
    found
}

type Arcs = BTreeMap<String, BTreeMap<String, f64>>;

fn arcs_of(graph: &Graph) -> Arcs {
    let mut arcs = Arcs::new();
    for edge in graph.edges() {
        for (u, v) in [(edge.u, edge.v), (edge.v, edge.u)]
            .into_iter()
            .take(if graph.is_directed() { 1 } else { 2 })
        {
            arcs.entry(u.into()).or_default().insert(v.into(), edge.weight.to_f64());
        }
    }
    arcs
}

/// Checks a matrix, the nearest places and single pairs.
fn check_against(arcs: &Arcs, oracle: &Oracle, rng: &mut Rng) {
    let names: Vec<&String> = arcs.keys().collect();
    let [from, to] =
        [60, 200].map(|count| (0..count).map(|_| *names.choose(rng).unwrap()).collect::<Vec<_>>());
    let places = oracle.places(&to).unwrap();
    let (rows, nearest) =
        (places.matrix(&from).unwrap(), places.nearest_each(&from, 3, None).unwrap());
    let is_close = |ours: Option<Distance>, theirs: Option<&f64>| match (ours, theirs) {
        (Some(ours), Some(theirs)) => (ours.to_f64() - theirs).abs() <= 1e-9 * theirs,
        (ours, theirs) => ours.is_none() && theirs.is_none(),
    };
    for ((u, row), nearest) in from.iter().zip(rows).zip(nearest).step_by(6) {
        let truth = dijkstra(arcs, u);
        assert!(to.iter().zip(&row).all(|(&v, &cell)| is_close(cell, truth.get(v))), "from {u}");
        assert!(
            to[..10].iter().all(|&v| is_close(oracle.distance(u, v).unwrap(), truth.get(v))),
            "from {u}"
        );
        let mut sorted: Vec<_> = row.into_iter().flatten().collect();
        sorted.sort();
        assert!(nearest.iter().map(|one| one.distance).eq(sorted.into_iter().take(3)), "from {u}");
    }
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn tables_views_and_edits_of_real_streets_agree_with_dijkstra() {
    for (file, is_directed, method) in [
        ("directed/porto.tsv.xz", true, Method::HubLabels),
        ("graphs/bremen_dist.gr", true, Method::HubLabels),
        ("graphs/rome99.gr", false, Method::HubLabels),
        ("graphs/rome99.gr", false, Method::ThorupZwick),
    ] {
        let (scratch, rng) = (Scratch::new(), &mut rng(1));
        let graph = Reader::new().directed(is_directed).graph(data(file)).unwrap();
        let oracle = Builder::new().method(method).build(&graph, scratch.path("store")).unwrap();
        let (oracle, mut arcs) = (oracle.with_mode(Mode::Exact), arcs_of(&graph));
        check_against(&arcs, &oracle, rng);
        let mut edges: Vec<_> = graph.edges().collect();
        edges.shuffle(rng);
        for some in [&edges[..4], &edges[4..12], &edges[12..300]] {
            let mut changes = Changes::new();
            for (at, edge) in some.iter().enumerate() {
                let v = if at % 4 == 3 { some[at - 1].v } else { edge.v };
                let weight = [None, Some(3.0), Some(0.5), Some(9.0)][at % 4]
                    .map(|factor| (factor * edge.weight.to_f64()).ceil());
                for (u, v) in
                    [(edge.u, v), (v, edge.u)].into_iter().take(if is_directed { 1 } else { 2 })
                {
                    let own = arcs.entry(u.into()).or_default();
                    _ = if let Some(weight) = weight {
                        own.insert(v.into(), weight)
                    } else {
                        own.remove(v)
                    };
                }
                _ = if let Some(weight) = weight {
                    changes.set(edge.u, v, weight)
                } else {
                    changes.remove(edge.u, v)
                };
            }
            check_against(&arcs, &oracle.assuming(&changes).unwrap(), rng);
            oracle.apply(&changes).unwrap();
            check_against(&arcs, &oracle, rng);
        }
        oracle.verify().unwrap();
    }
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn three_years_of_changes_can_be_reloaded() {
    let read = |year| {
        Reader::new()
            .directed(true)
            .graph(data(&format!("reloads/liechtenstein-{year}.tsv.xz")))
            .unwrap()
    };
    let (scratch, newer) = (Scratch::new(), read(2018));
    let oracle = Builder::new().build(&read(2015), scratch.path("store")).unwrap();
    oracle.apply(&oracle.changes_to(&newer).unwrap()).unwrap();
    check_against(&arcs_of(&newer), &oracle, &mut rng(2));
    oracle.verify().unwrap();
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn clean_street_files_are_quiet() {
    let said = |file: &str, options: &str| {
        let (scratch, file) = (Scratch::new(), data(&format!("directed/{file}")));
        Ran::from(
            scratch
                .command(&format!("build -q --directed {options}"))
                .arg(file)
                .arg("store")
                .output()
                .unwrap(),
        )
        .err
    };
    assert_eq!(said("gmns_link.csv", "--weight length") + &said("osmnx_streets.graphml", ""), "");
    assert_eq!(said("Anaheim_net.tntp", "--weight free_flow_time"), "");
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn no_path_passes_a_zone_of_anaheim() {
    let reader = Reader::new().directed(true).weight("free_flow_time".parse().unwrap());
    let (graph, zones) =
        (reader.graph(data("directed/Anaheim_net.tntp")).unwrap(), Vec::from_iter(1..=38));
    for builder in
        [Builder::new(), Builder::new().order(order_for(1)), Builder::new().method(Method::Search)]
    {
        let oracle = builder.build_in_memory(&graph).unwrap();
        assert_eq!(oracle.distance(33, 27).unwrap().unwrap().to_string(), "8.718212402");
        let sum: Distance = oracle.matrix(&zones, &zones).unwrap().flatten().flatten().sum();
        assert!((sum.to_f64() - 17490.3212124).abs() < 1e-6, "{sum}");
    }
}

#[test]
#[ignore = "needs DISTORACLE_DATA"]
fn the_links_of_a_real_table_add_up_along_its_paths() {
    let column = |name: &str| name.parse().unwrap();
    let reader = Reader::new().directed(true).weight(column("length")).measure(column("length"));
    let graph = reader.edge_ids([column("link_id")]).graph(data("directed/gmns_link.csv")).unwrap();
    let oracle = Builder::new().build_in_memory(&graph).unwrap();
    let (all, along) = (oracle.vertices().unwrap(), oracle.along("length").unwrap());
    let [sums, lengths] = [along.matrix(&all[..99], &all), oracle.matrix(&all[..99], &all)]
        .map(|rows| rows.unwrap().flatten());
    for (sum, length) in sums.zip(lengths) {
        let [sum, length] = [sum, length].map(|cell| cell.map_or(-1.0, Distance::to_f64));
        assert!((sum - length).abs() < 1e-6, "{sum} is not {length}");
    }
}

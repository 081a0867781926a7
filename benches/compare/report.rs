//! Prints the figures of one graph as Markdown. A blank cell was not measured.

use std::path::Path;

use distoracle::Graph;

use crate::support::{Figures, digits, row, size, table, time};

/// Each row's title, and the names that its figures were reported under.
const CONTENDERS: &[(&str, &[&str])] = &[
    ("hub labels, sled", &["hubs"]),
    ("hub labels, sled, cold cache", &["hubs-cold"]),
    ("hub labels, sled, batch on one thread", &["hubs-batch"]),
    ("hub labels, sled, with the path", &["hubs-path"]),
    ("hub labels, packed", &["hubs-packed"]),
    ("sled, lookup", &["sled-lookup", "sled"]),
    ("sled, tight", &["sled-tight"]),
    ("sled, exact", &["sled-exact"]),
    ("sled, lookup, cold cache", &["sled-cold"]),
    ("sled, lookup, batch on one thread", &["sled-batch"]),
    ("`query --pairs`, whole process", &["command"]),
    ("packed, lookup", &["packed-lookup", "packed"]),
    ("packed, tight", &["packed-tight"]),
    ("packed, exact", &["packed-exact"]),
    ("packed, lookup, batch on one thread", &["packed-batch"]),
    ("the floor, one query at a time", &["floor-chained"]),
    ("the floor, queries overlapped", &["floor-overlapped"]),
    ("plain oracle", &["plain"]),
    ("fast_paths (exact), with the path", &["fast_paths"]),
    ("pruned landmark labeling (exact)", &["landmarks"]),
    ("petgraph Dijkstra (exact)", &["Dijkstra"]),
];

/// The title, numerator and denominator of each ratio between processes.
const RATIOS: &[[&str; 3]] = &[
    ["`auto` / default: build", "auto.build", "sled.build"],
    ["hub labels / default: packed size", "hubs-packed.size", "packed.size"],
    ["hub labels' build / median update", "hubs.build", "hubs-edge.median"],
    ["hub labels' build / mean update", "hubs.build", "hubs-edge.mean"],
    ["hub labels' build (two threads) / fast_paths' (one)", "hubs.build", "fast_paths.build"],
    ["landmark labeling's build / hub labels'", "landmarks.build", "hubs.build"],
    ["build (two threads) / fast_paths' (one)", "sled.build", "fast_paths.build"],
    ["build, packed / to sled", "packed.build", "sled.build"],
    ["build / build with uniform centers", "sled.build", "uniform.build"],
    ["build / first answer, sled", "sled.build", "sled.first"],
    ["build / first answer, packed", "sled.build", "packed.first"],
    ["build / median update", "sled.build", "sled-edge.median"],
    ["build / mean update", "sled.build", "sled-edge.mean"],
];

pub(crate) fn print(path: &Path, graph: &Graph, figures: &Figures) {
    println!("\n### {}\n", path.file_name().unwrap_or_default().display());
    println!("{} vertices, {} edges.", graph.vertex_count(), graph.edge_count());
    table(&[
        "",
        "entries a vertex",
        "build",
        "peak memory",
        "size",
        "first answer",
        "query",
        "mean stretch",
    ]);
    for &(title, names) in CONTENDERS {
        let get = |figure: &str| {
            names
                .iter()
                .map(|name| figures.get(&format!("{name}.{figure}")))
                .fold(f64::NAN, f64::min)
        };
        let stretch =
            if get("stretch").is_nan() { String::new() } else { format!("{:.3}", get("stretch")) };
        let cells = [
            digits(get("entries")),
            time(get("build")),
            size(get("memory")),
            size(get("size")),
            time(get("first")),
            time(get("query")),
            stretch,
        ];
        if cells.iter().any(|cell| !cell.is_empty()) {
            row(&[&[title.to_owned()], &cells[..]].concat());
        }
    }
    print_updates(figures);
    table(&["ratio", "measured"]);
    for &[title, above, below] in RATIOS {
        let ratio = figures.get(above) / figures.get(below);
        if !ratio.is_nan() {
            row(&[title.to_owned(), digits(ratio)]);
        }
    }
    for title in figures.names().filter(|name| name.contains(" / ")) {
        row(&[title.to_owned(), digits(figures.get(title))]);
    }
}

fn print_updates(figures: &Figures) {
    table(&["update", "median", "mean", "worst", "rebuilt"]);
    for (kind, method) in [("hubs", "hub labels"), ("sled", "default")] {
        for (edit, what) in
            [("edge", "one edge"), ("1000", "0.1% of weights"), ("100", "1% of weights")]
        {
            let get = |figure: &str| figures.get(&format!("{kind}-{edit}.{figure}"));
            if !get("mean").is_nan() {
                let [median, mean, worst] = ["median", "mean", "worst"].map(get).map(time);
                row(&[
                    format!("{method}, {what}"),
                    median,
                    mean,
                    worst,
                    format!("{:.1}%", 100.0 * get("rebuilt")),
                ]);
            }
        }
    }
}

//! Prints the figures of one graph as Markdown. A blank cell was not measured.

use std::path::Path;

use distoracle::Graph;

use crate::support::{Figures, digits, row, size, table, time};

/// Each row's title, and the names that its figures were reported under.
const CONTENDERS: [(&str, &[&str]); 17] = [
    ("sled, lookup", &["sled-lookup", "sled"]),
    ("sled, tight", &["sled-tight"]),
    ("sled, exact", &["sled-exact"]),
    ("sled, lookup, cold cache", &["cold"]),
    ("sled, lookup, batch on one thread", &["sled-batch"]),
    ("`query --pairs`, whole process", &["command"]),
    ("packed, lookup", &["packed-lookup", "packed"]),
    ("packed, tight", &["packed-tight"]),
    ("packed, exact", &["packed-exact"]),
    ("packed, lookup, batch on one thread", &["packed-batch"]),
    ("the floor, one query at a time", &["floor-chained"]),
    ("the floor, queries overlapped", &["floor-overlapped"]),
    ("plain oracle", &["plain"]),
    ("fast_paths (exact)", &["fast_paths"]),
    ("pruned landmark labeling (exact)", &["landmarks"]),
    ("petgraph Dijkstra (exact)", &["Dijkstra"]),
    ("bidirectional BFS (exact)", &["BFS"]),
];

/// The title, numerator and denominator of each ratio between processes.
const RATIOS: [[&str; 3]; 8] = [
    ["build / fast_paths `prepare`", "sled.build", "fast_paths.build"],
    ["landmark labeling's build / ours", "landmarks.build", "sled.build"],
    ["build / build with uniform centers", "sled.build", "uniform.build"],
    ["build / first answer, sled", "sled.build", "sled.first"],
    ["build / first answer, packed", "sled.build", "packed.first"],
    ["build / median update", "sled.build", "sled.update"],
    ["worst update / build", "sled.worst-update", "sled.build"],
    ["fast_paths query / `query --pairs`", "fast_paths.query", "command.query"],
];

pub(crate) fn print(path: &Path, graph: &Graph, figures: &Figures) {
    let (vertices, entries) = (graph.vertex_count(), figures.get("entries"));
    println!("\n### {}\n", path.file_name().unwrap_or_default().display());
    println!(
        "{vertices} vertices, {} edges; {} label entries a vertex, built in {} each.",
        graph.edge_count(),
        digits(entries / vertices as f64),
        time(figures.get("sled.build") / entries),
    );
    table(&["", "build", "peak memory", "size", "first answer", "query", "mean stretch", "update"]);
    for (title, names) in CONTENDERS {
        let get = |figure: &str| {
            names
                .iter()
                .map(|name| figures.get(&format!("{name}.{figure}")))
                .fold(f64::NAN, f64::min)
        };
        let stretch =
            if get("stretch").is_nan() { String::new() } else { format!("{:.3}", get("stretch")) };
        let cells = [
            time(get("build")),
            size(get("memory")),
            size(get("size")),
            time(get("first")),
            time(get("query")),
            stretch,
            time(get("update")),
        ];
        if cells.iter().any(|cell| !cell.is_empty()) {
            row(&[&[title.to_owned()], &cells[..]].concat());
        }
    }
    table(&["ratio", "measured"]);
    for [title, above, below] in RATIOS {
        let ratio = figures.get(above) / figures.get(below);
        if !ratio.is_nan() {
            row(&[title.to_owned(), digits(ratio)]);
        }
    }
    for title in figures.names().filter(|name| name.contains(" / ")) {
        row(&[title.to_owned(), digits(figures.get(title))]);
    }
}

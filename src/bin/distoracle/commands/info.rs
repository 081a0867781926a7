use std::io::Write;
use std::path::PathBuf;

use distoracle::Mode;
use distoracle::builder::Order;
use serde_json::json;

use crate::console::Console;
use crate::failure::Outcome;
use crate::flags::as_flags;
use crate::output::{Tabbed, print};
use crate::words::{bytes, count, label_state, takes_k};

/// Describe a store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  distoracle info roads.store --json")]
pub(crate) struct Info {
    /// A store or a packed file
    store: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Info {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open(&self.store)?;
        let (info, reclaimable, read_with) =
            (oracle.info(), oracle.reclaimable_bytes()?, as_flags(&oracle.read_options()?));
        let measures = oracle.measures();
        if self.json {
            let object = json!({
                "vertices": info.vertices,
                "edges": info.edges,
                "components": info.components,
                "method": info.method.name(),
                "k": info.k,
                "centers": info.centers.name(),
                "seed": info.seed,
                "guarantee": info.guarantee.map(|guarantee| guarantee.to_string()),
                "label_entries": info.label_entries,
                "bytes": info.bytes,
                "format_version": info.format_version,
                "generation": info.generation,
                "has_graph": info.has_graph,
                "packed": info.is_packed,
                "directed": info.is_directed,
                "order": info.order.map(Order::name),
                "reclaimable_bytes": reclaimable,
                "auto": info.is_auto,
                "max_size": info.max_size,
                "edge_ids": info.has_edge_ids,
                "measures": measures,
                "no_through": info.no_through,
                "mode": info.mode.name(),
                "tag": info.tag,
                "defer_labels": info.defers_labels,
                "label_state": info.label_state.name(),
                "label_failure": info.label_failure,
            });
            return print(|out| Ok(writeln!(out, "{object}")?));
        }
        let per_vertex = info.label_entries as f64 / info.vertices.max(1) as f64;
        let rows = [
            ("vertices", count(info.vertices)),
            (
                "edges",
                if info.is_directed {
                    format!("{}, directed", count(info.edges))
                } else if info.has_graph {
                    count(info.edges)
                } else {
                    "none: built from a distance matrix".into()
                },
            ),
            ("components", count(info.components)),
            (
                "method",
                if takes_k(info.method) {
                    format!(
                        "{}, k = {}, {} centers, seed {}",
                        info.method, info.k, info.centers, info.seed
                    )
                } else {
                    format!("{}, seed {}", info.method, info.seed)
                },
            ),
            ("guarantee", promise(&info)),
            ("label entries", format!("{} ({per_vertex:.1} a vertex)", count(info.label_entries))),
            (
                "size",
                format!(
                    "{} ({})",
                    bytes(info.bytes),
                    if info.is_packed { "packed file" } else { "sled store" }
                ),
            ),
            ("format version", info.format_version.to_string()),
            ("generation", info.generation.to_string()),
        ];
        let further = [
            (info.mode != Mode::Lookup).then(|| ("mode", info.mode.to_string())),
            info.defers_labels.then(|| ("deferred labels", label_state(&info))),
            info.tag.as_deref().map(|tag| ("tag", Tabbed(tag).to_string())),
            info.order.map(|order| ("order", order.to_string())),
            info.has_edge_ids.then(|| ("edge ids", "yes".into())),
            (!measures.is_empty()).then(|| ("measures", Tabbed(&measures.join(", ")).to_string())),
            (info.no_through > 0).then(|| ("no-through", count(info.no_through))),
            info.is_auto.then(|| ("chosen by", "auto, again as the graph grows".into())),
            info.max_size.map(|limit| ("size limit", bytes(limit))),
            (!read_with.is_empty()).then_some(("read with", read_with)),
            (!info.is_packed).then(|| {
                (
                    "reclaimable",
                    if reclaimable > 0 {
                        format!("about {}", bytes(reclaimable))
                    } else {
                        "little or nothing".into()
                    },
                )
            }),
        ];
        let mut rows = rows.into_iter().chain(further.into_iter().flatten());
        print(|out| Ok(rows.try_for_each(|(name, value)| writeln!(out, "{name:<16}{value}"))?))
    }
}

/// What the answers to questions that name no mode are.
pub(super) fn promise(info: &distoracle::oracle::Info) -> String {
    match info.guarantee {
        Some(guarantee) if guarantee.upper_bound(1.0) == 1.0 => "answers are exact".into(),
        Some(guarantee) if info.mode == Mode::Exact => format!(
            "answers are exact, by a search (with --mode lookup, d <= answer <= {guarantee})"
        ),
        Some(guarantee) => format!("d <= answer <= {guarantee}"),
        None => "no bound, as the matrix breaks the triangle inequality".into(),
    }
}

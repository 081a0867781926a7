//! Street networks with hub labels: one-way streets, tables, paths, views and edits, beside routing
//! libraries. docs/benchmarks.md gives the method.

mod network;
mod peers;
mod race;
mod routes;
#[path = "../support/mod.rs"]
mod support;
mod tables;
#[path = "../compare/updates.rs"]
#[allow(dead_code, reason = "this benchmark makes single edits only")]
mod updates;
mod what_if;

use std::path::Path;

use network::Network;
use peers::Peers;
use support::{Fallible, arguments, table};

/// The command line's allocator, for every contender that is written in Rust.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Part = fn(&Network, &mut Peers) -> Fallible;

/// Edits come last, since they change the store.
const PARTS: [(&str, Part); 7] = [
    ("directions", routes::directions),
    ("routes", routes::routes),
    ("matrices", tables::matrices),
    ("measures", tables::along_a_measure),
    ("nearest", tables::nearest),
    ("views", what_if::views),
    ("edits", what_if::edits),
];

fn main() -> Fallible {
    let (options, graphs): (Vec<_>, Vec<_>) =
        arguments().into_iter().partition(|argument| argument.starts_with("--"));
    let only = options.iter().find_map(|option| option.strip_prefix("--only="));
    if graphs.is_empty() {
        let parts = PARTS.map(|(name, _)| name).join(",");
        eprintln!("usage: benches/run streets [--only={parts}] GRAPH...");
    }
    for graph in graphs {
        let network = Network::new(Path::new(&graph))?;
        let mut peers = Peers::start(&network)?;
        println!("\n## {graph}\n\n{}", network.summary());
        table(&["what", "ours", "beside", "theirs", "theirs / ours"]);
        for (name, part) in PARTS {
            if only.is_none_or(|only| only.split(',').any(|wanted| wanted == name)) {
                part(&network, &mut peers)?;
            }
        }
    }
    Ok(())
}

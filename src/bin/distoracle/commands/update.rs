use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use distoracle::update::Report;

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{GraphOptions, source};
use crate::output::print;
use crate::words::{count, since};

/// Change the graph in a store, all at once or not at all
#[derive(clap::Args)]
#[command(after_help = "\
CHANGES has one change a line:
  set U V WEIGHT      add an edge, with its ends if they are new, or reweight it
  remove U V          remove an edge
  add-vertex U        add a vertex without edges
  remove-vertex U     remove a vertex and its edges
In a directed store, set and remove change only the way from U to V.

Examples:
  echo 'set Harbour Quay 0.4' | distoracle update roads.store -
  distoracle update roads.store --graph roads.csv --dry-run")]
pub(crate) struct Update {
    /// The store
    store: PathBuf,
    /// The list of changes, or - for standard input
    #[arg(required_unless_present = "graph", conflicts_with_all = ["graph", "format", "columns", "weight", "unweighted", "header", "no_header", "directed", "undirected", "one_way", "one_way_codes", "reverse_weight"])]
    changes: Option<PathBuf>,
    /// The edited graph; only its difference from the store is applied
    #[arg(long)]
    graph: Option<PathBuf>,
    /// Print what would be added, removed and reweighted, and change nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    input: GraphOptions,
}

impl Update {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let (start, reader) = (Instant::now(), self.input.reader(console));
        // The input is read first, since it may come from another command on the same store.
        let graph = self.graph.as_deref().map(|path| reader.graph(source(path))).transpose()?;
        let changes =
            self.changes.as_deref().map(|path| reader.changes(source(path))).transpose()?;
        let oracle = console.open(&self.store)?;
        console.cancel_on_interrupt();
        let changes = changes.unwrap_or_default();
        if self.dry_run {
            let changes = graph.map_or(Ok(changes), |graph| oracle.changes_to(&graph))?;
            let effect = oracle.preview(&changes)?;
            console.end_progress();
            return print(|out| Ok(writeln!(out, "dry run, nothing was changed; {effect}")?));
        }
        let Report { update, effect, .. } = match &graph {
            Some(graph) => oracle.reload(graph)?,
            None => oracle.apply(&changes)?,
        };
        console.note(&effect.to_string());
        // A repair also writes an empty label for each vertex that it removes.
        let emptied = if update.outcome == distoracle::update::Outcome::Repaired {
            effect.vertices_removed.len()
        } else {
            0
        };
        let labels = (oracle.info().vertices + emptied as u64).max(update.labels_written);
        console.conclude(&format!(
            "{}: {} of {} labels written in {}; generation {}",
            update.outcome,
            count(update.labels_written),
            count(labels),
            since(start),
            update.generation,
        ))
    }
}

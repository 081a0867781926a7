use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use distoracle::oracle::LabelState;
use distoracle::update::{Outcome as Course, Report};

use crate::console::Console;
use crate::details::Details;
use crate::failure::Outcome;
use crate::input::{GraphOptions, source};
use crate::newer_graph::NewerGraph;
use crate::output::print;
use crate::properties::Properties;
use crate::words::{count, parse_size, since};

/// Change the graph in a store, all at once or not at all
#[derive(clap::Args)]
#[command(after_help = "\
CHANGES has one change a line:
  set U V WEIGHT      add an edge, with its ends if they are new, or reweight it
  remove U V          remove an edge
  add-vertex U        add a vertex without edges
  remove-vertex U     remove a vertex and its edges
  rename U NEW        give a vertex a name that no other has
Where edges have ids, set and remove take all between U and V, and these take one:
  set-edge ID WEIGHT
  remove-edge ID
  add-edge ID U V WEIGHT [MEASURE...]
In a directed store, set and remove change only the way from U to V.

Examples:
  echo 'set Harbour Quay 0.4' | distoracle update roads.store -
  distoracle update roads.store --graph roads.csv --dry-run")]
pub(crate) struct Update {
    /// The store
    store: PathBuf,
    /// The list of changes, or - for standard input
    #[arg(required_unless_present_any = ["graph", "tag", "defer_labels", "no_defer_labels"], conflicts_with_all = ["graph", "fresh", "format", "columns", "kinds", "weight", "unweighted", "header", "no_header", "directed", "undirected", "one_way", "one_way_codes", "reverse_weight", "edge_ids", "measure", "no_through"])]
    changes: Option<PathBuf>,
    /// The edited graph; only its difference from the store is applied. It is read with the build's input options, unless others are given
    #[arg(long)]
    graph: Option<PathBuf>,
    /// Read the graph without the build's input options
    #[arg(long)]
    fresh: bool,
    /// Print what would be added, removed and reweighted, say whether that would rebuild the store, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Stay within this much memory, or change nothing [default: from what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Never compact the store, which an update otherwise does once a third of it is unused
    #[arg(long)]
    no_compact: bool,
    #[command(flatten)]
    properties: Properties,
    #[command(flatten)]
    input: GraphOptions,
    #[command(flatten)]
    details: Details,
}

impl Update {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let (start, reader) = (Instant::now(), self.details.add_to(self.input.reader(console)));
        // The input is read first, since it may come from another command on the same store.
        let newer = self.graph.as_deref().map(NewerGraph::receive).transpose()?;
        let changes =
            self.changes.as_deref().map(|path| reader.changes(source(path))).transpose()?;
        let oracle = console.open_shared(&self.store, self.max_memory)?;
        let oracle = self.properties.for_update(oracle).with_auto_compact(!self.no_compact);
        let of_build = if self.fresh { Vec::new() } else { oracle.read_options()? };
        let graph =
            newer.map(|newer| newer.read(&reader, &of_build, &oracle, console)).transpose()?;
        let graph = graph.map(|graph| self.details.with_no_through(graph, console)).transpose()?;
        console.cancel_on_interrupt();
        let changes = changes.unwrap_or_default();
        if self.dry_run {
            let changes = graph.map_or(Ok(changes), |graph| oracle.changes_to(&graph))?;
            let Report { update, effect, .. } = oracle.dry_run(&changes)?;
            console.end_progress();
            if update.outcome != Course::Unchanged {
                console.note(&format!("the store would be {}", update.outcome));
            }
            return print(|out| Ok(writeln!(out, "dry run, nothing was changed; {effect}")?));
        }
        let Report { update, effect, .. } = match &graph {
            Some(graph) => oracle.reload(graph)?,
            None => oracle.apply(&changes)?,
        };
        console.note(&effect.to_string());
        let info = oracle.info();
        // The update has warned of a failure itself.
        if info.label_state != LabelState::Failed {
            console.tell_of_labels(&info);
        }
        if update.outcome == Course::Deferred {
            let (outcome, generation) = (update.outcome, update.generation);
            return console
                .conclude(&format!("{outcome}, in {}; generation {generation}", since(start)));
        }
        // A repair also writes an empty label for each vertex that it removes.
        let emptied =
            if update.outcome == Course::Repaired { effect.vertices_removed.len() } else { 0 };
        let labels = (info.vertices + emptied as u64).max(update.labels_written);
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

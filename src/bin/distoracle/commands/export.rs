use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use distoracle::input::Format;
use distoracle::{Error, Graph};

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::output::{Tabbed, print, save};
use crate::words::count;

/// Print the names of all vertices, one a line
#[derive(clap::Args)]
#[command(after_help = "Example:\n  distoracle vertices roads.store | grep -i harbour")]
pub(crate) struct Vertices {
    /// A store or a packed file
    store: PathBuf,
}

impl Vertices {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open(&self.store)?;
        print(|out| {
            oracle.walk().try_for_each(|vertex| Ok(writeln!(out, "{}", Tabbed(&vertex?.1))?))
        })
    }
}

/// Write the stored graph, as updates have left it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  distoracle export roads.store roads.tsv\n  distoracle export roads.store roads.graphml"
)]
pub(crate) struct Export {
    /// A store or a packed file
    store: PathBuf,
    /// The file to write, or - for standard output: GraphML if it ends in .graphml, else an edge list
    out: PathBuf,
}

impl Export {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let graph = console.open(&self.store)?.graph()?;
        let is_graphml =
            self.out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("graphml"));
        let format = if is_graphml { Format::GraphMl } else { Format::EdgeList };
        save_graph(&graph, format, &self.out, &self.store, console)?;
        let [vertices, edges] =
            [graph.vertex_count(), graph.edge_count()].map(|number| count(number as u64));
        console.conclude_beside(
            &self.out,
            &format!("wrote a graph of {vertices} vertices and {edges} edges"),
        )
    }
}

/// Saves a graph, and says what an edge list has to leave out.
pub(super) fn save_graph(
    graph: &Graph,
    format: Format,
    path: &Path,
    input: &Path,
    console: &Console,
) -> Outcome {
    console.end_progress();
    save(path, input, |out| {
        graph.write(out, format).map_err(|error| match error {
            Error::Io { source, .. } => Failure::Output(source),
            other => other.into(),
        })
    })?;
    if format == Format::EdgeList {
        let listed: HashSet<&str> = graph.edges().flat_map(|edge| [edge.u, edge.v]).collect();
        if listed.len() < graph.vertex_count() {
            console.note(&format!(
                "isolated vertices, which an edge list cannot hold: {}",
                graph.vertex_count() - listed.len()
            ));
        }
    }
    Ok(())
}

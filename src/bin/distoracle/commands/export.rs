use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Write;
use std::path::{Path, PathBuf};

use distoracle::graph::EdgeRef;
use distoracle::input::{Format, Source};
use distoracle::{Error, Graph, Reader};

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
    /// Only the most vertices that all reach each other: strongly connected, if the store is directed
    #[arg(long)]
    largest_component: bool,
    /// Only those that no path may pass
    #[arg(long, conflicts_with = "largest_component")]
    no_through: bool,
}

impl Vertices {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open(&self.store)?;
        let some = match (self.largest_component, self.no_through) {
            (true, _) => oracle.largest_component()?,
            (_, true) => oracle.no_through()?,
            _ => return print_names(oracle.walk().map(|vertex| Ok(vertex?.1))),
        };
        print_names(some.into_iter().map(|v| oracle.name(v)))
    }
}

fn print_names(mut names: impl Iterator<Item = distoracle::Result<String>>) -> Outcome {
    print(|out| names.try_for_each(|name| Ok(writeln!(out, "{}", Tabbed(&name?))?)))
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
        if graph.no_through().next().is_some() {
            console.warn("the file does not say which vertices no path may pass; `distoracle vertices --no-through` lists them");
        }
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
    if format != Format::EdgeList {
        return Ok(());
    }
    let listed: HashSet<&str> = graph.edges().flat_map(|edge| [edge.u, edge.v]).collect();
    if listed.len() < graph.vertex_count() {
        console.warn(&format!(
            "isolated vertices, which an edge list cannot hold: {}{TO_GRAPHML}",
            graph.vertex_count() - listed.len()
        ));
    }
    if let Some(loss) = loss_in_edge_list(graph, &listed) {
        console.warn(&format!("{loss}{TO_GRAPHML}"));
    }
    Ok(())
}

const TO_GRAPHML: &str = "; GraphML holds every graph: export to a file that ends in .graphml";

/// What would go wrong if the edge list were read again. Names can look like headers, comments and
/// other formats in so many ways that it is simply tried.
fn loss_in_edge_list(graph: &Graph, listed: &HashSet<&str>) -> Option<String> {
    let (text, writer) = std::io::pipe().ok().filter(|_| !listed.is_empty())?;
    let read = std::thread::scope(|scope| {
        let write = || graph.write(writer, Format::EdgeList);
        std::thread::Builder::new().spawn_scoped(scope, write).ok()?;
        let measures: Vec<_> = graph.measures().map(Into::into).collect();
        let mut details = Graph::written_options(Format::EdgeList, graph.has_edge_ids(), &measures);
        details.retain(|_| graph.has_edge_ids() || !measures.is_empty());
        let reader = Reader::new().directed(graph.is_directed()).or(&details);
        Some(reader.graph(Source::stream("the edge list", text)))
    })?;
    let read = match read {
        Ok(read) => read,
        Err(error) => return Some(format!("it cannot be read back as it is ({error})")),
    };
    let names: HashSet<&str> = read.vertices().collect();
    if let Some(lost) = listed.iter().filter(|&name| !names.contains(name)).min() {
        return Some(format!("the name {lost:?} would not be read back from an edge list"));
    }
    (digest(&read) != digest(graph))
        .then(|| "the edge list would be read back as another graph".into())
}

/// A hash that is the same for two graphs with the same edges, in any order.
fn digest(graph: &Graph) -> u64 {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let hash = |EdgeRef { u, v, weight, id, measures, .. }| {
        let ends = if graph.is_directed() || u < v { [u, v] } else { [v, u] };
        hasher.hash_one((ends, weight, id, measures))
    };
    graph.edges().map(hash).fold(0, u64::wrapping_add)
}

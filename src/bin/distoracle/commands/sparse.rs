use std::path::PathBuf;

use distoracle::Graph;
use distoracle::input::Format;
use distoracle::sparse::{SpannerMethod, Sparse, Sparsifier};

use super::export::save_graph;
use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{GraphOptions, one_of, source};
use crate::words::count;

/// Write a sparse subgraph whose distances stay close to the graph's
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  distoracle spanner dense.txt sparse.tsv -k 2
  distoracle spanner dense.txt sparse.tsv --method two-one")]
pub(crate) struct Spanner {
    /// The construction; balls and two-one are for unweighted graphs
    #[arg(long, default_value_t, value_parser = one_of(SpannerMethod::ALL, SpannerMethod::name))]
    method: SpannerMethod,
    #[command(flatten)]
    common: Common,
}

impl Spanner {
    pub(super) fn run(self, console: &Console) -> Outcome {
        self.common.run(console, |sparsifier, graph| sparsifier.spanner(graph, self.method))
    }
}

/// Write a sparse weighted graph whose distances stay close to an unweighted graph's
#[derive(clap::Args)]
#[command(after_help = "Example:\n  distoracle emulator dense.txt sparse.tsv -k 3")]
pub(crate) struct Emulator {
    #[command(flatten)]
    common: Common,
}

impl Emulator {
    pub(super) fn run(self, console: &Console) -> Outcome {
        self.common.run(console, Sparsifier::emulator)
    }
}

#[derive(clap::Args)]
struct Common {
    /// The graph, or - for standard input
    graph: PathBuf,
    /// The edge list to write, or - for standard output
    out: PathBuf,
    /// A larger k gives fewer edges and a weaker guarantee
    #[arg(short, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    k: u32,
    /// One seed gives the same edges at any number of threads
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    input: GraphOptions,
}

impl Common {
    fn run(
        &self,
        console: &Console,
        make: impl Fn(&Sparsifier, &Graph) -> distoracle::Result<Sparse>,
    ) -> Outcome {
        let graph = self.input.reader(console).graph(source(&self.graph))?;
        let sparse = make(
            &Sparsifier::new().k(self.k).seed(self.seed).monitor(console.monitor.clone()),
            &graph,
        )?;
        save_graph(&sparse.graph, Format::EdgeList, &self.out, &self.graph, console)?;
        let summary = format!(
            "wrote {} edges, where the graph has {}; d <= distance <= {}",
            count(sparse.graph.edge_count() as u64),
            count(graph.edge_count() as u64),
            sparse.guarantee,
        );
        console.conclude_beside(&self.out, &summary)
    }
}

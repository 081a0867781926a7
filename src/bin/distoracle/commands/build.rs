use std::path::PathBuf;
use std::time::Instant;

use distoracle::{Builder, Centers, Input, Method};

use super::info::promise;
use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::input::{GraphOptions, one_of, source};
use crate::words::{bytes, count, parse_size, since};

/// Index a graph or a distance matrix into a new store
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  distoracle build roads.csv roads.store
  distoracle build web.txt.gz web.store --max-size 500MB
  distoracle build trips.csv trips.store --columns from,to,minutes -k 2")]
pub(crate) struct Build {
    /// The graph or distance matrix, or - for standard input
    graph: PathBuf,
    /// The folder to create
    store: PathBuf,
    /// Answers are at most 2k-1 times too long; a larger k gives a smaller store [default: 3]
    #[arg(short, value_parser = clap::value_parser!(u32).range(1..))]
    k: Option<u32>,
    /// The construction
    #[arg(long, default_value_t, value_parser = one_of(Method::ALL, Method::name))]
    method: Method,
    /// How centers are chosen
    #[arg(long, default_value_t, value_parser = one_of(Centers::ALL, Centers::name))]
    centers: Centers,
    /// Use the smallest k whose store fits this size, such as 500MB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<u64>,
    /// One seed gives the same labels at any number of threads
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Replace the store if there is one
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: GraphOptions,
}

impl Build {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let start = Instant::now();
        let builder = Builder::new()
            .method(self.method)
            .centers(self.centers)
            .seed(self.seed)
            .force(self.force);
        let builder = self.k.into_iter().fold(builder, Builder::k);
        let builder = self.max_size.into_iter().fold(builder, Builder::max_size);
        let builder = builder.wait(console.wait).monitor(console.monitor.clone());
        builder.check(&self.store)?;

        let input = self.input.reader(console).read(source(&self.graph))?;
        console.cancel_on_interrupt();
        let info = match input {
            Input::Graph(graph) => builder.build(&graph, &self.store)?,
            Input::Matrix(matrix) => builder.build_matrix(&matrix, &self.store)?,
            _ => return Err(Failure::Other("this kind of input cannot be indexed".into())),
        }
        .info();
        console.conclude(&format!(
            "built {} in {}: {} vertices, {:.1} label entries a vertex, {}; {}",
            self.store.display(),
            since(start),
            count(info.vertices),
            info.label_entries as f64 / info.vertices.max(1) as f64,
            bytes(info.bytes),
            promise(info.guarantee),
        ))
    }
}

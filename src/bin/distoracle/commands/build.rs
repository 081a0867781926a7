use std::path::{Path, PathBuf};
use std::time::Instant;

use super::maintain::refuse_standard_output;
use distoracle::builder::{Centers, Order};
use distoracle::input::Input;
use distoracle::oracle::{Info, LabelState};
use distoracle::{Builder, Method, Mode};

use super::info::promise;
use crate::allocator::spare_memory;
use crate::console::Console;
use crate::details::Details;
use crate::failure::{Failure, Outcome};
use crate::input::{GraphOptions, one_of, source};
use crate::properties::Properties;
use crate::words::{bytes, count, label_state, parse_size, since};

/// Index a graph or a distance matrix into a new store
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  distoracle build roads.csv roads.store
  distoracle build roads.csv roads.store --method auto
  distoracle build streets.csv streets.store --one-way oneway
  distoracle build streets.csv streets.store --weight minutes --edge-ids id --measure metres
  distoracle build notes.csv notes.store --method auto --defer-labels
  distoracle build web.txt.gz web.store --max-size 500MB
  distoracle build trips.csv trips.store --columns from,to,minutes -k 2")]
pub(crate) struct Build {
    /// The graph or distance matrix, or - for standard input
    graph: PathBuf,
    /// The folder to create, or with --packed the file
    store: PathBuf,
    #[command(flatten)]
    method: MethodOptions,
    /// Write one read-only file, as `pack` would, without a store in between
    #[arg(long)]
    packed: bool,
    /// Replace the store if there is one
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: GraphOptions,
    #[command(flatten)]
    details: Details,
}

impl Build {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let start = Instant::now();
        let builder = self.method.builder(console).force(self.force).packed(self.packed);
        if self.packed {
            refuse_standard_output(&self.store)?;
        }
        builder.check(&self.store)?;

        let input =
            match self.details.add_to(self.input.reader(console)).read(source(&self.graph))? {
                Input::Graph(graph) => Input::Graph(self.details.with_no_through(graph, console)?),
                _ if self.details.no_through.is_some() => {
                    return Err(Failure::Other(
                        "a distance matrix has no paths for --no-through to bar; leave it out"
                            .into(),
                    ));
                }
                other => other,
            };
        console.cancel_on_interrupt();
        let info = match input {
            Input::Graph(graph) => builder.build(&graph, &self.store)?,
            Input::Matrix(matrix) => builder.build_matrix(&matrix, &self.store)?,
            _ => return Err(Failure::Other("this kind of input cannot be indexed".into())),
        }
        .info();
        let mut summary = summary("built", &self.store, start, &info);
        let is_approximate = info.has_graph && info.order.is_none() && info.k > 1;
        if self.method.method.is_none()
            && is_approximate
            && !info.defers_labels
            && info.mode != Mode::Exact
        {
            summary += "; --method auto gives exact answers where the graph allows";
        }
        console.conclude(&summary)
    }
}

/// Make a store anew from its own graph, with any method
#[derive(clap::Args)]
#[command(after_help = "\
Options that are left out stay as the store has them. Removed vertices are dropped with their
names, and decimals and centers are picked afresh. Vertex ids, which programs may hold, change.

Example:
  distoracle rebuild roads.store --method hub-labels")]
pub(crate) struct Rebuild {
    /// The store
    store: PathBuf,
    #[command(flatten)]
    method: MethodOptions,
}

impl Rebuild {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let (start, oracle) = (Instant::now(), console.open_shared(&self.store, None)?);
        console.cancel_on_interrupt();
        self.method.builder(console).rebuild(&oracle)?;
        console.note("vertex ids have changed; names have not");
        console.conclude(&summary("rebuilt", &self.store, start, &oracle.info()))
    }
}

/// The options that choose the labels.
#[derive(clap::Args)]
struct MethodOptions {
    /// hub-labels is exact; auto takes it where it is small enough; search is exact without labels [default for a new store: thorup-zwick, or hub-labels if it is directed]
    #[arg(long, value_parser = one_of(Method::ALL, Method::name))]
    method: Option<Method>,
    /// Answers are at most 2k-1 times too long; a larger k gives a smaller store [default for a new store: 3]
    #[arg(short, value_parser = clap::value_parser!(u32).range(1..))]
    k: Option<u32>,
    /// How centers are chosen [default for a new store: auto]
    #[arg(long, value_parser = one_of(Centers::ALL, Centers::name))]
    centers: Option<Centers>,
    /// How hub labels order their hubs: separators suit roads, and importance social graphs [default for a new store: auto]
    #[arg(long, value_parser = one_of(Order::ALL, Order::name))]
    order: Option<Order>,
    /// The mode of questions that name none [default for a new store: lookup, or exact where auto finds searches short]
    #[arg(long, value_parser = one_of(Mode::ALL, Mode::name))]
    mode: Option<Mode>,
    /// Use the smallest k whose store fits this size, such as 500MB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<u64>,
    /// Stay within this much memory; what does not fit waits in a file [default: from what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// One seed gives the same labels at any number of threads [default for a new store: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    properties: Properties,
}

impl MethodOptions {
    fn builder(&self, console: &Console) -> Builder {
        if self.max_memory.is_some() {
            spare_memory();
        }
        let builder = Builder::new().wait(console.wait).monitor(console.monitor.clone());
        let builder = self.properties.for_build(builder).auto_catch_up(false);
        let builder = self.method.into_iter().fold(builder, Builder::method);
        let builder = self.k.into_iter().fold(builder, Builder::k);
        let builder = self.centers.into_iter().fold(builder, Builder::centers);
        let builder = self.order.into_iter().fold(builder, Builder::order);
        let builder = self.mode.into_iter().fold(builder, Builder::mode);
        let builder = self.max_size.into_iter().fold(builder, Builder::max_size);
        let builder = self.max_memory.into_iter().fold(builder, Builder::max_memory);
        self.seed.into_iter().fold(builder, Builder::seed)
    }
}

pub(super) fn summary(verb: &str, store: &Path, start: Instant, info: &Info) -> String {
    let (size, entries) =
        (bytes(info.bytes), info.label_entries as f64 / info.vertices.max(1) as f64);
    let labels = match info.label_state {
        LabelState::Ready => {
            format!("{entries:.1} label entries a vertex, {size}; {}", promise(info))
        }
        _ => format!("{size}; labels are {}", label_state(info)),
    };
    format!(
        "{verb} {} in {}: {} vertices, {labels}",
        store.display(),
        since(start),
        count(info.vertices)
    )
}

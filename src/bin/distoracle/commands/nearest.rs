use std::path::PathBuf;

use distoracle::{Distance, Oracle};

use crate::console::Console;
use crate::failure::Outcome;
use crate::input::{Answering, TextOptions};
use crate::output::Listing;

/// Print the listed vertices that are nearest to one, with their distances
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  distoracle nearest roads.store Harbour --among shops.txt -n 3"
)]
pub(crate) struct Nearest {
    #[command(flatten)]
    store: Answering,
    /// The vertex to measure from
    u: String,
    /// The candidates: one vertex a line, or - for standard input [default: all vertices]
    #[arg(long, value_name = "FILE")]
    among: Option<PathBuf>,
    /// How many to print
    #[arg(short, default_value_t = 5)]
    n: usize,
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    input: TextOptions,
}

impl Nearest {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = self.heading.of(self.store.open(console)?);
        let among = self.input.vertices(self.among.as_deref(), &oracle, console)?;
        let nearest = oracle.nearest(&self.u, &among, self.n)?;
        if nearest.is_empty() && self.n > 0 {
            console.note(&format!("none of the listed vertices can be reached from {:?}", self.u));
        }
        self.listing.print(nearest.iter().map(|one| (one.name.as_str(), one.distance)))
    }
}

/// Print all vertices within a distance of one, nearest first; always exact
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  distoracle within roads.store Harbour 1.5"
)]
pub(crate) struct Within {
    /// A store or a packed file
    store: PathBuf,
    /// The vertex to measure from, which comes first
    u: String,
    /// The greatest distance, or inf
    #[arg(value_parser = radius)]
    radius: Distance,
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    listing: Listing,
}

/// Which way distances are measured.
#[derive(clap::Args)]
struct Heading {
    /// In a directed store, measure toward the vertex and not from it
    #[arg(long)]
    reverse: bool,
}

impl Heading {
    fn of(&self, oracle: Oracle) -> Oracle {
        if self.reverse { oracle.reversed() } else { oracle }
    }
}

fn radius(text: &str) -> Result<Distance, &'static str> {
    if text == "inf" {
        Ok(u64::MAX.into())
    } else {
        text.parse().map_err(|_| "not a distance of 0 or more")
    }
}

impl Within {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let found = self.heading.of(console.open(&self.store)?).within(&self.u, self.radius)?;
        self.listing.print(found.iter().map(|one| (one.name.as_str(), one.distance)))
    }
}
